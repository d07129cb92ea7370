// SPDX-License-Identifier: GPL-2.0-only
#include "cgroup.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernfile.h"

int cgroup_of_pid(const char *proc, pid_t pid, char *name)
{
	/* A hybrid system lists its v1 hierarchies too. */
	char text[4 * PATH_MAX], file[32];
	const char *found;
	size_t length;
	int err;

	snprintf(file, sizeof(file), "%d/cgroup", pid);
	err = kernfile_read(proc, file, text, sizeof(text));
	if (err)
		return err;

	found = line_after(text, "0::");
	if (!found || *found != '/')
		return -ENODATA;
	length = strcspn(found, "\n");
	if (length >= PATH_MAX)
		return -ENAMETOOLONG;

	memcpy(name, found, length);
	name[length] = '\0';
	return 0;
}

static const char *without_lone_slash(const char *name)
{
	return strcmp(name, "/") ? name : "";
}

int cgroup_dir(char *dir, const char *mount, const char *name)
{
	int length = snprintf(dir, PATH_MAX, "%s%s", mount, without_lone_slash(name));

	return length < PATH_MAX ? 0 : -ENAMETOOLONG;
}

bool cgroup_to_parent(char *name)
{
	char *slash = strrchr(name, '/');

	if (!slash || !name[1])
		return false;
	slash[slash == name] = '\0';
	return true;
}

bool cgroup_is_within(const char *name, const char *ancestor)
{
	size_t length = strlen(without_lone_slash(ancestor));

	return !strncmp(name, ancestor, length) && (!name[length] || name[length] == '/');
}

static int is_child(const struct dirent *entry)
{
	return entry->d_type == DT_DIR && strcmp(entry->d_name, ".") != 0 &&
	       strcmp(entry->d_name, "..") != 0;
}

static int by_bytes(const struct dirent **a, const struct dirent **b)
{
	return strcmp((*a)->d_name, (*b)->d_name);
}

/* Not inlined, so that a deep tree does not keep a path for each level on the stack. */
static __attribute__((noinline)) int visit_and_list(const char *mount, const char *name,
						    cgroup_visitor *visit, void *context,
						    struct dirent ***children)
{
	char dir[PATH_MAX];
	int result;

	if (cgroup_dir(dir, mount, name))
		return 0;
	result = visit(name, dir, context);
	if (result)
		return result < 0 ? result : 0;
	result = scandir(dir, children, is_child, by_bytes);
	if (result < 0)
		return errno == ENOMEM ? -ENOMEM : 0;
	return result;
}

// NOLINTNEXTLINE(misc-no-recursion): PATH_MAX bounds the depth.
int cgroup_walk(const char *mount, const char *name, cgroup_visitor *visit, void *context)
{
	struct dirent **children = NULL;
	int count = visit_and_list(mount, name, visit, context, &children);
	int err = count < 0 ? count : 0;

	for (int i = 0; i < count; i++) {
		char *child;

		if (!err &&
		    asprintf(&child, "%s/%s", without_lone_slash(name), children[i]->d_name) < 0)
			err = -ENOMEM;
		if (!err) {
			err = cgroup_walk(mount, child, visit, context);
			free(child);
		}
		free(children[i]);
	}
	free(children);
	return err;
}
