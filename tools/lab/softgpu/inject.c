// SPDX-License-Identifier: GPL-2.0-only
/* Failures on demand, in debugfs under dri/N/softgpu/; docs/lab.md lists them. */
#include <linux/debugfs.h>
#include <linux/random.h>

#include "softgpu.h"

static bool touches_vram(const struct ttm_resource *from, const struct ttm_resource *to)
{
	return from && (from->mem_type == TTM_PL_VRAM || to->mem_type == TTM_PL_VRAM);
}

/* A real move fails like this when it cannot allocate its job and the CPU cannot step in. */
static int move_or_fail(struct ttm_buffer_object *bo, bool evict, struct ttm_operation_ctx *ctx,
			struct ttm_resource *to, struct ttm_place *hop)
{
	struct softgpu_faults *faults = &to_softgpu(amdgpu_ttm_adev(bo->bdev))->faults;

	if (touches_vram(bo->resource, to) &&
	    get_random_u32_below(100) < READ_ONCE(faults->move_percent)) {
		atomic_inc(&faults->failed_moves);
		return -ENOMEM;
	}
	return faults->driver_funcs->move(bo, evict, ctx, to, hop);
}

static int get_move_percent(void *data, u64 *value)
{
	*value = READ_ONCE(((struct softgpu *)data)->faults.move_percent);
	return 0;
}

/* Until someone asks for failures, TTM calls amdgpu directly. */
static int set_move_percent(void *data, u64 value)
{
	struct softgpu *gpu = data;

	if (value > 100)
		return -EINVAL;

	WRITE_ONCE(gpu->faults.move_percent, value);
	WRITE_ONCE(gpu->adev->mman.bdev.funcs, &gpu->faults.failing_funcs);
	return 0;
}

DEFINE_DEBUGFS_ATTRIBUTE(move_percent_fops, get_move_percent, set_move_percent, "%llu\n");

void softgpu_inject_init(struct softgpu *gpu, struct dentry *dir)
{
	struct softgpu_faults *faults = &gpu->faults;

	faults->driver_funcs = gpu->adev->mman.bdev.funcs;
	faults->failing_funcs = *faults->driver_funcs;
	faults->failing_funcs.move = move_or_fail;

	debugfs_create_file_unsafe("fail_moves", 0600, dir, gpu, &move_percent_fops);
	debugfs_create_atomic_t("failed_moves", 0400, dir, &faults->failed_moves);
	debugfs_create_bool("drop_copies", 0600, dir, &faults->drop_copies);
	debugfs_create_bool("drop_entries", 0600, dir, &faults->drop_entries);
	debugfs_create_bool("expect_faults", 0600, dir, &faults->expected);
	debugfs_create_atomic_t("faults", 0400, dir, &faults->count);
}
