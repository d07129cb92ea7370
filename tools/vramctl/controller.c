// SPDX-License-Identifier: GPL-2.0-only
#include "controller.h"

#include <errno.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdio.h>
#include <string.h>
#include <sys/vfs.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "lib/cgroup.h"
#include "lib/kernfile.h"

#define SUBTREE_CONTROL "cgroup.subtree_control"

static bool lists_dmem(const char *cgroup, const char *file)
{
	char dir[PATH_MAX], controllers[512], *rest = controllers;

	if (cgroup_dir(dir, CGROUP_MOUNT, cgroup) ||
	    kernfile_read(dir, file, controllers, sizeof(controllers)))
		return false;
	while (rest)
		if (!strcmp(strsep(&rest, " "), "dmem"))
			return true;
	return false;
}

int controller_check(struct failure *why)
{
	struct statfs mount;

	if (statfs(CGROUP_MOUNT, &mount) || mount.f_type != CGROUP2_SUPER_MAGIC)
		return failure_set(why, ENOENT, CGROUP_MOUNT " is not a cgroup v2 mount: %s",
				   sd_booted() > 0 ?
					   "boot with systemd.unified_cgroup_hierarchy=1" :
					   "mount cgroup2 there, or run this outside the sandbox");
	if (lists_dmem("/", "cgroup.controllers"))
		return 0;

	/* The real root has no cgroup.type; the root of a container's namespace does. */
	if (!access(CGROUP_MOUNT "/cgroup.type", F_OK))
		return failure_set(
			why, ENOENT,
			"this container has no dmem controller: use vramctl on its host");
	return failure_set(
		why, ENOENT,
		"the kernel has no dmem controller: use one built with CONFIG_CGROUP_DMEM");
}

int controller_check_for(const struct gpus *gpus, struct failure *why)
{
	if (!gpus->count)
		return failure_set(why, ENODEV,
				   "there is no amdgpu device: check that the driver is loaded");
	return controller_check(why);
}

bool controller_is_on_below(const char *cgroup)
{
	return lists_dmem(cgroup, SUBTREE_CONTROL);
}

static int explain(const char *cgroup, int err, struct failure *why)
{
	const char *cure = strerror(err);

	if (err == EBUSY)
		cure = "it holds processes of its own; move them to a child cgroup";
	else if (err == EROFS)
		cure = "the cgroup tree is read-only here; use vramctl on the host";
	else if ((err == EACCES || err == EPERM) && sd_booted() > 0)
		cure = "run 'sudo systemctl enable --now vramctl-dmem.service' once";
	else if (err == EACCES || err == EPERM)
		cure = "run 'sudo vramctl enable', or run this as root";
	return failure_set(why, err, "the dmem controller is off below cgroup %s: %s", cgroup,
			   cure);
}

static int check_permission(const char *dir)
{
	char path[PATH_MAX];

	if (path_join(path, dir, SUBTREE_CONTROL))
		return -ENAMETOOLONG;
	return access(path, W_OK) ? -errno : 0;
}

static int turn_on(const char *dir)
{
	return kernfile_write(dir, SUBTREE_CONTROL, "+dmem");
}

/* Calls @step from the root down to @cgroup, wherever the controller is off. */
static int descend(const char *cgroup, int (*step)(const char *dir), struct failure *why)
{
	char name[PATH_MAX], dir[PATH_MAX];
	size_t length = 1;

	for (;;) {
		snprintf(name, sizeof(name), "%.*s", (int)length, cgroup);
		if (!controller_is_on_below(name)) {
			int err = cgroup_dir(dir, CGROUP_MOUNT, name);

			if (!err)
				err = step(dir);
			if (err)
				return explain(name, -err, why);
		}
		if (!cgroup[length])
			return 0;
		length += 1 + strcspn(cgroup + length + 1, "/");
	}
}

int controller_enable_below(const char *cgroup, struct failure *why)
{
	int err = descend(cgroup, check_permission, why);

	return err ? err : descend(cgroup, turn_on, why);
}
