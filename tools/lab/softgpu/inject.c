// SPDX-License-Identifier: GPL-2.0-only
/* Failures on demand, in debugfs under dri/N/softgpu/; docs/lab.md lists them. */
#include <linux/debugfs.h>
#include <linux/random.h>

#include "hooks.h"
#include "softgpu.h"

static struct softgpu_faults *faults_of(struct ttm_device *bdev)
{
	return &to_softgpu(amdgpu_ttm_adev(bdev))->faults;
}

static bool strikes(struct softgpu_failure *failure)
{
	if (get_random_u32_below(100) >= READ_ONCE(failure->percent))
		return false;

	atomic_inc(&failure->count);
	return true;
}

static bool touches_vram(const struct ttm_resource *from, const struct ttm_resource *to)
{
	return from && (from->mem_type == TTM_PL_VRAM || to->mem_type == TTM_PL_VRAM);
}

/* A real move fails like this when it cannot allocate its job and the CPU cannot step in. */
static int move_or_fail(struct ttm_buffer_object *bo, bool evict, struct ttm_operation_ctx *ctx,
			struct ttm_resource *to, struct ttm_place *hop)
{
	struct softgpu_faults *faults = faults_of(bo->bdev);

	if (touches_vram(bo->resource, to) && strikes(&faults->moves))
		return -ENOMEM;
	return faults->driver_funcs->move(bo, evict, ctx, to, hop);
}

static struct ttm_tt *create_tt_or_fail(struct ttm_buffer_object *bo, u32 flags)
{
	struct softgpu_faults *faults = faults_of(bo->bdev);

	if (strikes(&faults->allocations))
		return NULL;
	return faults->driver_funcs->ttm_tt_create(bo, flags);
}

static int populate_or_fail(struct ttm_device *bdev, struct ttm_tt *tt,
			    struct ttm_operation_ctx *ctx)
{
	struct softgpu_faults *faults = faults_of(bdev);

	if (strikes(&faults->allocations))
		return -ENOMEM;
	return faults->driver_funcs->ttm_tt_populate(bdev, tt, ctx);
}

static int alloc_vram_or_fail(struct ttm_resource_manager *man, struct ttm_buffer_object *bo,
			      const struct ttm_place *place, struct ttm_resource **res)
{
	struct softgpu_faults *faults = faults_of(man->bdev);

	if (strikes(&faults->allocations))
		return -ENOMEM;
	return faults->vram_funcs->alloc(man, bo, place, res);
}

/* A real clear fails when it cannot allocate its job, or the device has just been unplugged. */
bool softgpu_fails_table_clear(struct amdgpu_device *adev)
{
	struct softgpu_faults *faults = &to_softgpu(adev)->faults;

	return READ_ONCE(faults->fail_table_clears) || strikes(&faults->allocations);
}

static int get_percent(void *data, u64 *value)
{
	*value = READ_ONCE(((struct softgpu_failure *)data)->percent);
	return 0;
}

/* Until someone asks for failures, TTM calls amdgpu directly. */
static int set_percent(void *data, u64 value)
{
	struct softgpu_failure *failure = data;
	struct amdgpu_mman *mman = &failure->gpu->adev->mman;

	if (value > 100)
		return -EINVAL;

	WRITE_ONCE(failure->percent, value);
	WRITE_ONCE(mman->bdev.funcs, &failure->gpu->faults.failing_funcs);
	WRITE_ONCE(mman->vram_mgr.manager.func, &failure->gpu->faults.failing_vram_funcs);
	return 0;
}

DEFINE_DEBUGFS_ATTRIBUTE(percent_fops, get_percent, set_percent, "%llu\n");

void softgpu_inject_init(struct softgpu *gpu, struct dentry *dir)
{
	struct softgpu_faults *faults = &gpu->faults;

	faults->driver_funcs = gpu->adev->mman.bdev.funcs;
	faults->failing_funcs = *faults->driver_funcs;
	faults->failing_funcs.move = move_or_fail;
	faults->failing_funcs.ttm_tt_create = create_tt_or_fail;
	faults->failing_funcs.ttm_tt_populate = populate_or_fail;
	faults->vram_funcs = gpu->adev->mman.vram_mgr.manager.func;
	faults->failing_vram_funcs = *faults->vram_funcs;
	faults->failing_vram_funcs.alloc = alloc_vram_or_fail;
	faults->moves.gpu = gpu;
	faults->allocations.gpu = gpu;

	debugfs_create_file_unsafe("fail_moves", 0600, dir, &faults->moves, &percent_fops);
	debugfs_create_atomic_t("failed_moves", 0400, dir, &faults->moves.count);
	debugfs_create_file_unsafe("fail_allocations", 0600, dir, &faults->allocations,
				   &percent_fops);
	debugfs_create_atomic_t("failed_allocations", 0400, dir, &faults->allocations.count);
	debugfs_create_bool("fail_table_clears", 0600, dir, &faults->fail_table_clears);
	debugfs_create_bool("drop_copies", 0600, dir, &faults->drop_copies);
	debugfs_create_bool("drop_entries", 0600, dir, &faults->drop_entries);
	debugfs_create_bool("stall_gfx", 0600, dir, &faults->stall_gfx);
	debugfs_create_bool("expect_faults", 0600, dir, &faults->expected);
	debugfs_create_atomic_t("faults", 0400, dir, &faults->count);
}
