// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cgroups.h"
#include "lib/cgroup.h"
#include "lib/dmem.h"
#include "lib/kernfile.h"

static int create_next(struct cgroups *cgroups, struct failure *why)
{
	const struct cgroup_spec *spec = &cgroups->state->scenario->cgroups[cgroups->count];
	const char *parent = spec->parent == NONE ? CGROUP_MOUNT : cgroups->dirs[spec->parent];
	int err = kernfile_write(parent, "cgroup.subtree_control", "+dmem");
	char *dir;

	if (err)
		return failure_set(why, -err, "cannot turn the dmem controller on in %s: %s",
				   parent, strerror(-err));
	if ((spec->parent == NONE ?
		     asprintf(&dir, "%s/vramload-%d-%s", parent, getpid(), spec->name) :
		     asprintf(&dir, "%s/%s", parent, spec->name)) < 0)
		return failure_set(why, ENOMEM, "out of memory");
	if (mkdir(dir, 0755)) {
		err = failure_set(why, errno, "cannot create %s: %s", dir, strerror(errno));
		free(dir);
		return err;
	}
	cgroups->dirs[cgroups->count++] = dir;
	return 0;
}

int cgroups_create(struct cgroups *cgroups, struct failure *why)
{
	const struct state *state = cgroups->state;
	int err = 0;

	for (int i = 0; i < state->scenario->cgroup_count && !err; i++) {
		err = create_next(cgroups, why);
		for (enum limit limit = 0; limit < LIMITS && !err; limit++)
			err = cgroups_set_limit(cgroups, i, limit, state->limit[i][limit], why);
	}
	return err;
}

void cgroups_remove(struct cgroups *cgroups)
{
	while (cgroups->count) {
		char *dir = cgroups->dirs[--cgroups->count];

		rmdir(dir);
		free(dir);
	}
}

int cgroups_set_limit(struct cgroups *cgroups, int cgroup, enum limit limit, uint64_t bytes,
		      struct failure *why)
{
	static const char *const files[LIMITS] = { "dmem.min", "dmem.low", "dmem.max" };
	int err = dmem_write(cgroups->dirs[cgroup], files[limit], cgroups->device, bytes);

	if (err)
		return failure_set(why, -err, "cannot write %s/%s: %s", cgroups->dirs[cgroup],
				   files[limit], strerror(-err));
	cgroups->state->limit[cgroup][limit] = bytes;
	return 0;
}

int cgroups_enter(const struct cgroups *cgroups, int cgroup, struct failure *why)
{
	int err = cgroup == NONE ? 0 : kernfile_write(cgroups->dirs[cgroup], "cgroup.procs", "0");

	if (err)
		return failure_set(why, -err, "cannot join %s: %s", cgroups->dirs[cgroup],
				   strerror(-err));
	return 0;
}

uint64_t cgroups_read(const struct cgroups *cgroups, int cgroup, const char *file)
{
	uint64_t bytes;

	dmem_read(cgroups->dirs[cgroup], file, cgroups->device, &bytes);
	return bytes;
}
