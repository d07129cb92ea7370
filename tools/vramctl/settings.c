// SPDX-License-Identifier: GPL-2.0-only
#include "settings.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "controller.h"
#include "lib/cgroup.h"
#include "lib/dmem.h"
#include "lib/kernfile.h"

struct change {
	const char *file;
	const char *device;
	uint64_t before;
	uint64_t after;
};

struct plan {
	const char *cgroup;
	char dir[PATH_MAX];
	struct change changes[2 * GPUS_MAX];
	size_t count;
};

static int explain(const struct plan *plan, const char *file, int err, struct failure *why)
{
	return failure_set(why, err, "cannot write %s of cgroup %s: %s%s", file, plan->cgroup,
			   strerror(err), err == EACCES ? "; run this as root" : "");
}

static int check_share(const struct amount *amount, const struct gpus *gpus, struct failure *why)
{
	for (size_t i = 0; amount->size.relative && amount->size.value && i < gpus->count; i++) {
		const struct gpu *gpu = &gpus->items[i];

		if (gpu->vram_total == BYTES_UNKNOWN)
			return failure_set(
				why, ENODATA,
				"the size of %s is unknown: give a size, not a percentage",
				gpu->address);
		if (amount_on(amount, gpu) < SMALLEST_SIZE)
			return failure_set(why, ERANGE,
					   "that share of %s is only %s: ask for 1M or more",
					   gpu->address, size_format(amount_on(amount, gpu)).text);
	}
	return 0;
}

static int plan_file(struct plan *plan, const char *file, const struct amount *amount,
		     const struct gpus *gpus, struct failure *why)
{
	char path[PATH_MAX];

	if (!amount->given)
		return 0;
	if (path_join(path, plan->dir, file))
		return explain(plan, file, ENAMETOOLONG, why);
	if (access(path, W_OK))
		return explain(plan, file, errno, why);

	for (size_t i = 0; i < gpus->count; i++) {
		const struct gpu *gpu = &gpus->items[i];
		struct change *change = &plan->changes[plan->count++];
		int err = dmem_read(plan->dir, file, gpu->address, &change->before);

		if (err)
			return explain(plan, file, -err, why);

		change->file = file;
		change->device = gpu->address;
		change->after = amount_on(amount, gpu);
	}
	return 0;
}

static int make_change(const struct plan *plan, const struct change *change, struct failure *why)
{
	int err = dmem_write(plan->dir, change->file, change->device, change->after);
	struct dmem_state state;

	if (err)
		return explain(plan, change->file, -err, why);

	/* Before Linux 7.3, the write succeeds even if the kernel drops it. */
	if (strcmp(change->file, "dmem.max") != 0 ||
	    dmem_read_state(plan->dir, change->device, &state) || state.max <= change->after ||
	    state.current <= change->after)
		return 0;
	return failure_set(
		why, EBUSY,
		"the kernel ignored the limit, because cgroup %s already holds %s of %s, and "
		"before Linux 7.3 it cannot move buffers out for one: restart the program under "
		"'vramctl run --max'",
		plan->cgroup, size_format(state.current).text, change->device);
}

static int carry_out(const struct plan *plan, struct failure *why)
{
	for (size_t i = 0; i < plan->count; i++) {
		const struct change *change = &plan->changes[i];
		int err = make_change(plan, change, why);

		if (!err)
			continue;
		while (i--) {
			change = &plan->changes[i];
			dmem_write(plan->dir, change->file, change->device, change->before);
		}
		return err;
	}
	return 0;
}

int settings_apply(const char *cgroup, const struct request *request, struct failure *why)
{
	struct plan plan = { .cgroup = cgroup };
	char parent[PATH_MAX];
	int err;

	if (cgroup_dir(plan.dir, CGROUP_MOUNT, cgroup))
		return failure_set(why, ENAMETOOLONG, "the cgroup's name is too long");
	snprintf(parent, sizeof(parent), "%s", cgroup);
	cgroup_to_parent(parent);

	err = check_share(&request->protect, &request->gpus, why);
	if (!err)
		err = check_share(&request->max, &request->gpus, why);
	if (!err)
		err = controller_enable_below(parent, why);
	if (!err)
		err = plan_file(&plan, "dmem.low", &request->protect, &request->gpus, why);
	/* Limits go last, since shedding cannot be taken back. */
	if (!err)
		err = plan_file(&plan, "dmem.max", &request->max, &request->gpus, why);
	return err ? err : carry_out(&plan, why);
}
