// SPDX-License-Identifier: GPL-2.0-only
#include "controller.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/fsuid.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "lib/cgroup.h"
#include "lib/dmem.h"
#include "lib/kernfile.h"

#define SUBTREE_CONTROL "cgroup.subtree_control"

int controller_check(const struct gpus *gpus, struct failure *why)
{
	struct kernel kernel;
	int err;

	kernel_read("/sys", &kernel);
	err = dmem_check(CGROUP_MOUNT, "/proc", &kernel, NULL, why);
	for (size_t i = 0; !err && i < gpus->count; i++)
		err = dmem_check(CGROUP_MOUNT, "/proc", &kernel, gpus->items[i].address, why);
	return err;
}

int controller_check_for(const struct gpus *gpus, struct failure *why)
{
	if (!gpus->count)
		return failure_set(why, ENODEV,
				   "there is no amdgpu device: check that the driver is loaded");
	return controller_check(gpus, why);
}

bool controller_is_on_below(const char *cgroup)
{
	char dir[PATH_MAX];

	return !cgroup_dir(dir, CGROUP_MOUNT, cgroup) && dmem_is_on_below(dir);
}

bool controller_is_on_for(const char *cgroup)
{
	char parent[PATH_MAX];

	snprintf(parent, sizeof(parent), "%s", cgroup);
	return !cgroup_to_parent(parent) || controller_is_on_below(parent);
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

/*
 * The children's new files belong to whoever writes this. If they were root's in
 * a delegated cgroup, neither its owner nor a focus booster could set them.
 */
static int turn_on(const char *dir)
{
	char path[PATH_MAX];
	struct stat status;
	int err, before;

	if (path_join(path, dir, SUBTREE_CONTROL))
		return -ENAMETOOLONG;
	if (stat(path, &status))
		return -errno;

	before = setfsuid(status.st_uid);
	err = kernfile_write(dir, SUBTREE_CONTROL, "+dmem");
	setfsuid(before);
	return err;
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
