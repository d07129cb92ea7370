// SPDX-License-Identifier: GPL-2.0-only
#include "target.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fdinfo.h"
#include "lib/cgroup.h"
#include "lib/kernfile.h"
#include "lib/process.h"

struct search {
	const char *leaf;
	char *found;
	struct failure *why;
};

struct program_search {
	const char *proc;
	const char *name;
	struct target *found;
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

static int resolve_pid(const char *proc, const char *mount, const char *text, struct target *target,
		       struct failure *why)
{
	char name[PATH_MAX];
	uint64_t pid = 0;
	int err = -ENOENT;

	if (scan_u64(text, &pid) && pid <= INT_MAX)
		err = cgroup_of_pid(proc, (pid_t)pid, name);
	if (err == -ENOENT)
		return failure_set(why, ESRCH, "there is no process %.32s", text);
	if (err)
		return failure_set(why, -err, "cannot read the cgroup of process %s: %s", text,
				   strerror(-err));
	target->program = (pid_t)pid;
	return resolve_path(mount, name, target->cgroup, why);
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

static int match_program(pid_t pid, void *context)
{
	const struct program_search *search = context;
	struct target *found = search->found;
	struct process_name name;
	char cgroup[PATH_MAX];

	if (pid == getpid() || process_read_name(search->proc, pid, &name) ||
	    !process_is_called(&name, search->name) || process_parent(search->proc, pid) < 0 ||
	    cgroup_of_pid(search->proc, pid, cgroup))
		return 0;

	if (!found->program) {
		found->program = pid;
		memcpy(found->cgroup, cgroup, sizeof(cgroup));
	} else if (strcmp(found->cgroup, cgroup) != 0) {
		return failure_set(search->why, ENOTUNIQ,
				   "'%s' could be process %d in %s or %d in %s: give the pid",
				   search->name, found->program, found->cgroup, pid, cgroup);
	}
	return 0;
}

/* A launcher may have the game's name too, so those that use the GPU come first. */
static int resolve_program(const char *proc, const char *mount, const char *text,
			   struct target *target, struct failure *why)
{
	struct program_search search = { .proc = proc, .name = text, .found = target, .why = why };
	struct drm_clients clients;
	char cgroup[PATH_MAX];
	int err = 0;

	fdinfo_scan(proc, &clients);
	for (size_t i = 0; !err && i < clients.count; i++)
		err = match_program(clients.items[i].pid, &search);
	drm_clients_free(&clients);

	if (!err && !target->program)
		err = process_for_each(proc, match_program, &search);
	if (err == -ENOTUNIQ)
		return err;
	if (!target->program)
		return failure_set(why, ENOENT,
				   "there is no cgroup '%.256s' in %s, and no program of that name",
				   text, mount);
	memcpy(cgroup, target->cgroup, sizeof(cgroup));
	return resolve_path(mount, cgroup, target->cgroup, why);
}

int target_resolve(const char *proc, const char *mount, const char *text, struct target *target,
		   struct failure *why)
{
	struct search search = { .leaf = text, .found = target->cgroup, .why = why };
	int err;

	*target = (struct target){ 0 };
	if (!text[0])
		return failure_set(why, EINVAL, "the cgroup's name is empty");
	if (!text[strspn(text, "0123456789")])
		return resolve_pid(proc, mount, text, target, why);

	err = resolve_path(mount, text, target->cgroup, why);
	if (!err || strchr(text, '/'))
		return err;
	err = cgroup_walk(mount, "/", match_leaf, &search);
	if (err || target->cgroup[0])
		return err;
	return resolve_program(proc, mount, text, target, why);
}
