// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#include "device.h"
#include "lib/kernfile.h"
#include "amdgpu/query.h"
#include "vramload/scenario/state.h"

/* amdgpu keeps this much of VRAM for page tables. */
#define RESERVED_VRAM (8 * MIB)
#define POWER "/sys/power"

static enum policy find_policy(const struct device *device)
{
	char value[8];

	if (device_evicted(device) == BYTES_UNKNOWN)
		return POLICY_ABSENT;
	if (kernfile_read("/sys/module/ttm/parameters", "residency_policy", value, sizeof(value)))
		return POLICY_ON;
	return *value == 'N' ? POLICY_OFF : POLICY_ON;
}

static const struct gpu *choose_gpu(struct gpus *gpus, const char *name, struct failure *why)
{
	if (gpus_list("/sys", gpus) || !gpus->count) {
		failure_set(why, ENODEV, "there is no amdgpu device; tools/lab/vm provides one");
		return NULL;
	}
	if (name)
		return gpus_find(gpus, name, why);
	if (gpus->count == 1)
		return gpus->items;
	failure_set(why, EINVAL, "there are %zu amdgpu devices; choose one with --device",
		    gpus->count);
	return NULL;
}

int device_open(struct device *device, const char *name, struct failure *why)
{
	struct drm_amdgpu_info_vram_gtt sizes = { 0 };
	struct drm_amdgpu_memory_info memory = { 0 };
	struct drm_amdgpu_info_hw_ip gfx = { 0 };
	struct gpus gpus;
	const struct gpu *gpu = choose_gpu(&gpus, name, why);
	int err;

	if (!gpu)
		return -ENODEV;
	*device = (struct device){ .gpu = *gpu, .fd = open(gpu->render_node, O_RDWR | O_CLOEXEC) };
	err = device->fd < 0 ? -errno : 0;
	err = err ?: query_info(device->fd, AMDGPU_INFO_VRAM_GTT, &sizes, sizeof(sizes));
	err = err ?: query_info(device->fd, AMDGPU_INFO_MEMORY, &memory, sizeof(memory));
	/* The query's other fields are 0, which names the first GFX block. */
	err = err ?: query_info(device->fd, AMDGPU_INFO_HW_IP_INFO, &gfx, sizeof(gfx));
	if (err)
		return failure_set(why, -err, "cannot use %s: %s", gpu->render_node,
				   strerror(-err));

	snprintf(device->card_node, sizeof(device->card_node), "/dev/dri/card%d", gpu->card);
	snprintf(device->debugfs, sizeof(device->debugfs), "/sys/kernel/debug/dri/%d", gpu->card);
	device->total = memory.vram.total_heap_size;
	device->visible = memory.cpu_accessible_vram.total_heap_size;
	device->usable = sizes.vram_size;
	device->gtt = memory.gtt.total_heap_size;
	device->gfx_major = gfx.hw_ip_version_major;
	device->policy = find_policy(device);
	device->in_lab = !kernfile_read("/sys/module/amdgpu/parameters", "softgpu_card",
					device->timed_card, sizeof(device->timed_card));
	device->timed_card[strcspn(device->timed_card, "\n")] = '\0';
	return 0;
}

uint64_t device_free(const struct device *device)
{
	return excess(device->total - RESERVED_VRAM,
		      query_bytes(device->fd, AMDGPU_INFO_VRAM_USAGE));
}

uint64_t device_moved(const struct device *device)
{
	return query_bytes(device->fd, AMDGPU_INFO_NUM_BYTES_MOVED);
}

uint64_t device_evicted(const struct device *device)
{
	return query_bytes(device->fd, AMDGPU_INFO_EVICTED_VRAM);
}

uint64_t device_passes(const struct device *device)
{
	static char text[256 * KIB];
	const char *value;
	uint64_t passes;

	if (kernfile_read(device->debugfs, "amdgpu_vram_policy", text, sizeof(text)))
		return BYTES_UNKNOWN;
	value = line_after(text, "passes:");
	return value && scan_u64(value + strspn(value, " \t"), &passes) ? passes : BYTES_UNKNOWN;
}

int device_suspend(struct failure *why)
{
	char levels[128], *level = NULL;
	int err = kernfile_read(POWER, "pm_test", levels, sizeof(levels));

	if (!err)
		level = strchr(levels, '[');
	err = err ?: kernfile_write(POWER, "pm_test", "devices");
	if (err)
		return failure_set(why, -err, "cannot suspend without " POWER "/pm_test: %s",
				   strerror(-err));

	err = kernfile_write(POWER, "state", "mem");
	if (level) {
		level[strcspn(level, "]")] = '\0';
		kernfile_write(POWER, "pm_test", level + 1);
	}
	return err ? failure_set(why, -err, "cannot suspend: %s", strerror(-err)) : 0;
}
