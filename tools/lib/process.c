// SPDX-License-Identifier: GPL-2.0-only
#include "process.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "kernfile.h"

#define EXE ".exe"

/* Fields of /proc/PID/stat, counted from the one after the name. */
#define STAT_PARENT 1
#define STAT_THREADS 17

int process_for_each(const char *proc, int (*visit)(pid_t pid, void *context), void *context)
{
	DIR *processes = opendir(proc);
	struct dirent *entry;
	int result = 0;

	if (!processes)
		return -errno;
	while (!result && (entry = readdir(processes))) {
		uint64_t pid;
		const char *end = scan_u64(entry->d_name, &pid);

		if (end && !*end && pid <= INT_MAX)
			result = visit((pid_t)pid, context);
	}
	closedir(processes);
	return result;
}

/* Wine shows a program's path with backslashes. */
static const char *file_name(const char *path)
{
	const char *name = path + strlen(path);

	while (name > path && name[-1] != '/' && name[-1] != '\\')
		name--;
	return name;
}

static size_t length_without_exe(const char *name)
{
	size_t length = strlen(name), suffix = strlen(EXE);

	return length > suffix && !strcasecmp(name + length - suffix, EXE) ? length - suffix :
									     length;
}

static bool starts_with(const char *text, const char *prefix)
{
	return *prefix && !strncmp(text, prefix, strlen(prefix));
}

/* @first and @second are the file names in the first two arguments. */
static const char *choose_program(const char *comm, const char *first, const char *second)
{
	if (starts_with(first, "wine") && second[length_without_exe(second)])
		return second;
	/* A script's first argument is its interpreter. */
	if (!starts_with(first, comm) && starts_with(second, comm))
		return second;
	return *first ? first : comm;
}

int process_read_name(const char *proc, pid_t pid, struct process_name *name)
{
	char dir[PATH_MAX], path[PATH_MAX], comm[64], arguments[2 * PATH_MAX] = "";
	FILE *file;
	int err;

	snprintf(dir, sizeof(dir), "%s/%d", proc, pid);
	err = kernfile_read(dir, "comm", comm, sizeof(comm));
	snprintf(name->comm, sizeof(name->comm), "%.*s", (int)sizeof(name->comm) - 1, comm);

	file = path_join(path, dir, "cmdline") ? NULL : fopen(path, "re");
	if (file) {
		/* Two NULs remain, so that there are always two arguments. */
		arguments[fread(arguments, 1, sizeof(arguments) - 2, file)] = '\0';
		fclose(file);
	}
	snprintf(name->program, sizeof(name->program), "%.*s", NAME_MAX,
		 choose_program(name->comm, file_name(arguments),
				file_name(arguments + strlen(arguments) + 1)));
	return err;
}

static bool is_same_name(const char *a, const char *b)
{
	size_t length = length_without_exe(a);

	return length == length_without_exe(b) && !strncasecmp(a, b, length);
}

bool process_is_called(const struct process_name *name, const char *text)
{
	return is_same_name(name->comm, text) || is_same_name(name->program, text);
}

static uint64_t stat_field(const char *fields, int index)
{
	uint64_t value = 0;

	for (; fields && index >= 0; index--)
		fields = strchr(fields + 1, ' ');
	if (fields)
		scan_u64(fields + 1, &value);
	return value;
}

pid_t process_parent(const char *proc, pid_t pid)
{
	char file[32], text[2048];
	const char *fields;

	snprintf(file, sizeof(file), "%d/stat", pid);
	kernfile_read(proc, file, text, sizeof(text));
	fields = strrchr(text, ')');
	if (!fields)
		return -ESRCH;
	/* The first thread is also a zombie while others live on. */
	if (starts_with(fields, ") Z") && stat_field(fields, STAT_THREADS) <= 1)
		return -ESRCH;
	return (pid_t)stat_field(fields, STAT_PARENT);
}
