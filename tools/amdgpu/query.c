// SPDX-License-Identifier: GPL-2.0-only
#include <xf86drm.h>

#include "lib/units.h"
#include "query.h"

int query_info(int fd, uint32_t query, void *answer, size_t size)
{
	struct drm_amdgpu_info request = {
		.return_pointer = (uintptr_t)answer,
		.return_size = size,
		.query = query,
	};

	return drmCommandWrite(fd, DRM_AMDGPU_INFO, &request, sizeof(request));
}

uint64_t query_bytes(int fd, uint32_t query)
{
	uint64_t bytes = 0;

	return query_info(fd, query, &bytes, sizeof(bytes)) ? BYTES_UNKNOWN : bytes;
}

int query_budget(int fd, struct drm_amdgpu_info_vram_budget *budget)
{
	return query_info(fd, AMDGPU_INFO_VRAM_BUDGET, budget, sizeof(*budget));
}

int set_priority(int fd, uint32_t handle, uint16_t priority)
{
	struct drm_amdgpu_gem_op request = {
		.handle = handle,
		.op = AMDGPU_GEM_OP_SET_PRIORITY,
		.value = priority,
	};

	return drmCommandWriteRead(fd, DRM_AMDGPU_GEM_OP, &request, sizeof(request));
}
