/* SPDX-License-Identifier: GPL-2.0-only */
/* Buffers through bare ioctls: libdrm_amdgpu would merge the files of one process into one client. */
#ifndef AMDGPU_GEM_H
#define AMDGPU_GEM_H

#include <fcntl.h>
#include <xf86drm.h>

#include "lib/units.h"
#include "query.h"

#define LAB_CARD "/dev/dri/renderD128"
#define VRAM_OR_GTT (AMDGPU_GEM_DOMAIN_VRAM | AMDGPU_GEM_DOMAIN_GTT)

static inline int gem_open_client(void)
{
	return open(LAB_CARD, O_RDWR | O_CLOEXEC);
}

/* Returns the handle, or 0. */
static inline uint32_t gem_create(int fd, uint64_t size, uint32_t domains, uint64_t flags)
{
	union drm_amdgpu_gem_create request = {
		.in = { .bo_size = size, .domains = domains, .domain_flags = flags },
	};

	if (drmCommandWriteRead(fd, DRM_AMDGPU_GEM_CREATE, &request, sizeof(request)))
		return 0;
	return request.out.handle;
}

#endif
