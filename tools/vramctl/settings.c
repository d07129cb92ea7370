// SPDX-License-Identifier: GPL-2.0-only
#include "settings.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "controller.h"
#include "effective.h"
#include "lib/cgroup.h"
#include "lib/kernfile.h"
#include "lib/message.h"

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

		if (err == -ENODEV)
			return failure_set(
				why, ENODEV,
				"this kernel's amdgpu does not charge %s to dmem: use a newer kernel",
				gpu->address);
		if (err)
			return explain(plan, file, -err, why);

		change->file = file;
		change->device = gpu->address;
		change->after = amount_on(amount, gpu);
	}
	return 0;
}

static int carry_out(const struct plan *plan, struct failure *why)
{
	for (size_t i = 0; i < plan->count; i++) {
		const struct change *change = &plan->changes[i];
		int err = dmem_write(plan->dir, change->file, change->device, change->after);

		if (!err)
			continue;
		explain(plan, change->file, -err, why);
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

static bool is_prepared_by_enable(const char *cgroup)
{
	const char *leaf = strrchr(cgroup, '/') + 1;

	return sd_booted() > 0 && cgroup_is_within(cgroup, "/user.slice") &&
	       !strncmp(leaf, "user", strlen("user"));
}

static void warn_of_weak_ancestor(const char *cgroup, const struct gpu *gpu, uint64_t wanted)
{
	struct effective effective;
	char cure[PATH_MAX + 32];

	effective_read(CGROUP_MOUNT, cgroup, NULL, gpu->address, &effective);
	if (effective.protection >= wanted || effective.protection >= gpu->vram_total)
		return;

	if (!effective.protection && is_prepared_by_enable(effective.weakest))
		snprintf(cure, sizeof(cure), "sudo systemctl enable --now vramctl-dmem.service");
	else
		snprintf(cure, sizeof(cure), "vramctl set %s --protect", effective.weakest);
	complain(
		"protection on %s is incomplete, because cgroup %s above has only %s of it: run '%s'",
		gpu->address, effective.weakest, size_format(effective.protection).text, cure);
}

void settings_warn(const char *cgroup, const struct request *request)
{
	for (size_t i = 0; i < request->gpus.count; i++) {
		const struct gpu *gpu = &request->gpus.items[i];
		uint64_t limit = amount_on(&request->max, gpu);

		if (request->protect.given)
			warn_of_weak_ancestor(cgroup, gpu, amount_on(&request->protect, gpu));
		if (request->max.given && limit != BYTES_UNLIMITED && limit > gpu->vram_total)
			complain("a limit of %s has no effect on %s, which has %s",
				 size_format(limit).text, gpu->address,
				 size_format(gpu->vram_total).text);
	}
}
