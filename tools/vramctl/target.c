// SPDX-License-Identifier: GPL-2.0-only
#include "target.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "lib/cgroup.h"
#include "lib/kernfile.h"

struct search {
	const char *leaf;
	char *found;
	struct failure *why;
};

/* Accepts only a directory inside the tree, whatever ".." the name has. */
static int resolve_path(const char *mount, const char *text, char *cgroup, struct failure *why)
{
	const char *name = cgroup_is_within(text, mount) ? text + strlen(mount) : text;
	char dir[PATH_MAX], real[PATH_MAX];
	struct stat status;

	if (path_join(dir, mount, name) || !realpath(dir, real) || !cgroup_is_within(real, mount) ||
	    stat(real, &status) || !S_ISDIR(status.st_mode))
		return failure_set(why, ENOENT, "there is no cgroup '%.256s' in %s", text, mount);

	name = real + strlen(mount);
	snprintf(cgroup, PATH_MAX, "%s", *name ? name : "/");
	return 0;
}

static int resolve_pid(const char *proc, const char *mount, const char *text, char *cgroup,
		       struct failure *why)
{
	char name[PATH_MAX];
	uint64_t pid;
	int err = -ENOENT;

	if (scan_u64(text, &pid) && pid <= INT_MAX)
		err = cgroup_of_pid(proc, (pid_t)pid, name);
	if (err == -ENOENT)
		return failure_set(why, ESRCH, "there is no process %.32s", text);
	if (err)
		return failure_set(why, -err, "cannot read the cgroup of process %s: %s", text,
				   strerror(-err));
	return resolve_path(mount, name, cgroup, why);
}

static int match_leaf(const char *name, const char *dir, void *context)
{
	struct search *search = context;

	if (strcmp(strrchr(name, '/') + 1, search->leaf) != 0)
		return 0;
	if (search->found[0])
		return failure_set(search->why, ENOTUNIQ, "'%s' could be %s or %s: give the path",
				   search->leaf, search->found, name);
	snprintf(search->found, PATH_MAX, "%s", name);
	return 0;
}

int target_resolve(const char *proc, const char *mount, const char *text, char *cgroup,
		   struct failure *why)
{
	struct search search = { .leaf = text, .found = cgroup, .why = why };
	int err;

	cgroup[0] = '\0';
	if (!text[0])
		return failure_set(why, EINVAL, "the cgroup's name is empty");
	if (!text[strspn(text, "0123456789")])
		return resolve_pid(proc, mount, text, cgroup, why);

	err = resolve_path(mount, text, cgroup, why);
	if (!err || strchr(text, '/'))
		return err;
	err = cgroup_walk(mount, "/", match_leaf, &search);
	if (err)
		return err;
	return cgroup[0] ? 0 : -ENOENT;
}
