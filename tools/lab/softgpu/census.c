// SPDX-License-Identifier: GPL-2.0-only
/*
 * Counts user buffers one by one, from what the base kernel knows of them, as
 * a check on the series' running totals. Exact only while nothing moves.
 */
#include <linux/debugfs.h>

#include <drm/ttm/ttm_tt.h>

#include "softgpu.h"

struct census {
	u64 buffers, dying, pinned, swapped;
	u64 resident_bytes, evicted_bytes;
};

static void count_buffer(struct census *census, struct ttm_buffer_object *bo, u32 mem_type)
{
	bool swapped = bo->ttm && ttm_tt_is_swapped(bo->ttm);
	bool backed = mem_type != TTM_PL_SYSTEM || swapped ||
		      (bo->ttm && ttm_tt_is_populated(bo->ttm));

	if (!kref_read(&bo->base.refcount)) {
		census->dying++;
		return;
	}

	census->buffers++;
	census->pinned += !!bo->pin_count;
	census->swapped += swapped;
	if (!(ttm_to_amdgpu_bo(bo)->preferred_domains & AMDGPU_GEM_DOMAIN_VRAM))
		return;
	if (mem_type == TTM_PL_VRAM)
		census->resident_bytes += bo->base.size;
	else if (backed && !bo->pin_count)
		census->evicted_bytes += bo->base.size;
}

static void count_list(struct census *census, struct list_head *lru)
{
	struct ttm_lru_item *item;

	list_for_each_entry(item, lru, link) {
		struct ttm_resource *res = container_of(item, struct ttm_resource, lru);

		if (ttm_lru_item_is_res(item) && amdgpu_bo_is_amdgpu_bo(res->bo) &&
		    res->bo->type == ttm_bo_type_device && res->bo->resource == res)
			count_buffer(census, res->bo, res->mem_type);
	}
}

static int census_show(struct seq_file *out, void *unused)
{
	struct ttm_device *bdev = out->private;
	struct census census = {};

	spin_lock(&bdev->lru_lock);
	for (int type = 0; type < TTM_NUM_MEM_TYPES; type++)
		for (int i = 0; bdev->man_drv[type] && i < TTM_MAX_BO_PRIORITY; i++)
			count_list(&census, &bdev->man_drv[type]->lru[i]);
	count_list(&census, &bdev->unevictable);
	spin_unlock(&bdev->lru_lock);

	seq_printf(out, "buffers: %llu\ndying: %llu\npinned: %llu\nswapped: %llu\n", census.buffers,
		   census.dying, census.pinned, census.swapped);
	seq_printf(out, "resident_bytes: %llu\nevicted_bytes: %llu\n", census.resident_bytes,
		   census.evicted_bytes);
	return 0;
}

DEFINE_SHOW_ATTRIBUTE(census);

static int get_moved_bytes(void *gpu, u64 *value)
{
	*value = atomic64_read(&((struct softgpu *)gpu)->moved_bytes);
	return 0;
}

DEFINE_DEBUGFS_ATTRIBUTE(moved_bytes_fops, get_moved_bytes, NULL, "%llu\n");

void softgpu_census_init(struct softgpu *gpu, struct dentry *dir)
{
	debugfs_create_file_unsafe("moved_bytes", 0400, dir, gpu, &moved_bytes_fops);
	debugfs_create_file("census", 0400, dir, &gpu->adev->mman.bdev, &census_fops);
}
