// SPDX-License-Identifier: GPL-2.0-only
#include "output.h"
#include "lib/kernfile.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#define LINKS_MAX 40

static int cannot_write(const char *path, int err, struct failure *why)
{
	return failure_set(why, err ?: EIO, "cannot write %s: %s", path, strerror(err ?: EIO));
}

static bool same_file(const struct stat *a, const struct stat *b)
{
	return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* The functions up to output_open() return a descriptor or 0, or -1 with errno set. */
static int fail_with(int err)
{
	errno = err;
	return -1;
}

/* Steps into the directory of @path, which is cut up, and keeps its last part as the name. */
static int enter(struct output *output, char *path)
{
	char *slash = strrchr(path, '/');
	const char *name = slash ? slash + 1 : path;
	int directory;

	if (snprintf(output->name, sizeof(output->name), "%s", *name ? name : ".") > NAME_MAX)
		return fail_with(ENAMETOOLONG);
	if (slash)
		slash[1] = '\0';
	directory = openat(output->directory, slash ? path : ".", O_PATH | O_DIRECTORY | O_CLOEXEC);
	if (directory < 0)
		return -1;
	if (output->directory >= 0)
		close(output->directory);
	output->directory = directory;
	return 0;
}

static int open_temporary(struct output *output, mode_t mode)
{
	unsigned long long suffix;
	int fd;

	if (getrandom(&suffix, sizeof(suffix), GRND_INSECURE) < 0)
		return -1;
	snprintf(output->temporary, sizeof(output->temporary), ".vramtrace-%llx", suffix);
	fd = openat(output->directory, output->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
		    0600);
	/* Fails on file systems without modes, which is no reason to give up. */
	if (fd >= 0)
		fchmod(fd, mode);
	else
		*output->temporary = '\0';
	return fd;
}

/* Truncates nothing, and gives up if the name has come to mean another file. */
static int open_in_place(const struct output *output, const struct stat *expected)
{
	int fd = openat(output->directory, output->name,
			O_WRONLY | O_NOFOLLOW | O_NOCTTY | O_CLOEXEC);
	struct stat found;

	if (fd < 0 || (!fstat(fd, &found) && same_file(&found, expected)))
		return fd;
	close(fd);
	return fail_with(ESTALE);
}

/* Opening one of our own descriptors anew would lose its offset, and fail for a socket. */
static int open_descriptor(const struct output *output)
{
	struct stat here, own;
	uint64_t number;

	if (!fstat(output->directory, &here) && !stat("/proc/self/fd", &own) &&
	    same_file(&here, &own) && scan_u64(output->name, &number))
		return fcntl((int)number, F_DUPFD_CLOEXEC, 0);
	return openat(output->directory, output->name, O_WRONLY | O_APPEND | O_CLOEXEC);
}

/* A stranger's link must not steer root, nor anyone in a directory such as /tmp. */
static bool may_follow(const struct output *output, const struct stat *link)
{
	struct stat directory;

	return !link->st_uid || link->st_uid == geteuid() ||
	       (geteuid() && !fstat(output->directory, &directory) &&
		!(directory.st_mode & S_IWOTH));
}

/* Looks at the name once. If it is a link, @target gets its text; otherwise @target is empty. */
static int inspect(const struct output *output, struct stat *status, char *target)
{
	int fd = openat(output->directory, output->name, O_PATH | O_NOFOLLOW | O_CLOEXEC);
	ssize_t length;

	if (fd < 0)
		return -1;
	length = fstat(fd, status);
	if (!length && S_ISLNK(status->st_mode))
		length = readlinkat(fd, "", target, PATH_MAX - 1);
	close(fd);
	if (length < 0)
		return fail_with(EIO);
	target[length] = '\0';
	return 0;
}

static int open_target(struct output *output, char *path)
{
	mode_t mask = umask(0);
	struct statfs system;
	struct stat old;

	umask(mask);
	for (int links = 0; links < LINKS_MAX; links++) {
		if (enter(output, path))
			return -1;
		if (inspect(output, &old, path))
			return errno == ENOENT ? open_temporary(output, 0666 & ~mask) : -1;
		if (S_ISREG(old.st_mode))
			return open_temporary(output, old.st_mode & 0777);
		if (!S_ISLNK(old.st_mode))
			return open_in_place(output, &old);
		if (!fstatfs(output->directory, &system) && system.f_type == PROC_SUPER_MAGIC)
			return open_descriptor(output);
		if (!may_follow(output, &old))
			return fail_with(EMLINK);
	}
	return fail_with(ELOOP);
}

int output_open(struct output *output, const char *path, struct failure *why)
{
	char rest[PATH_MAX];
	int fd, err;

	*output = (struct output){ .path = path, .directory = AT_FDCWD };
	if (snprintf(rest, sizeof(rest), "%s", path) >= PATH_MAX)
		return cannot_write(path, ENAMETOOLONG, why);
	if (!strcmp(path, "-")) {
		output->file = stdout;
		return 0;
	}
	fd = open_target(output, rest);
	output->file = fd < 0 ? NULL : fdopen(fd, "w");
	if (output->file)
		return 0;
	if (errno == EMLINK)
		err = failure_set(why, EPERM, "cannot write %s: it is another user's link", path);
	else
		err = cannot_write(path, errno, why);
	if (fd >= 0)
		close(fd);
	output_discard(output);
	return err;
}

int output_commit(struct output *output, struct failure *why)
{
	bool failed;
	int err = 0;

	if (output->file == stdout)
		return flush_stdout(why);
	failed = ferror(output->file);
	failed |= fclose(output->file) != 0;
	output->file = NULL;
	if (failed || (*output->temporary && renameat(output->directory, output->temporary,
						      output->directory, output->name)))
		err = cannot_write(output->path, errno, why);
	else
		*output->temporary = '\0';
	output_discard(output);
	return err;
}

void output_discard(struct output *output)
{
	if (output->file && output->file != stdout)
		fclose(output->file);
	output->file = NULL;
	if (*output->temporary)
		unlinkat(output->directory, output->temporary, 0);
	if (output->directory >= 0)
		close(output->directory);
	output->directory = AT_FDCWD;
}

int flush_stdout(struct failure *why)
{
	return fflush(stdout) || ferror(stdout) ? cannot_write("the output", errno, why) : 0;
}

int check_distinct(const char *output, const char *input, struct failure *why)
{
	struct stat a, b;

	if (input && !stat(output, &a) && !stat(input, &b) && S_ISREG(a.st_mode) &&
	    same_file(&a, &b))
		return failure_set(why, EINVAL, "%s is an input, and would be overwritten", output);
	return 0;
}
