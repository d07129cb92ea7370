/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The amdgpu uAPI that the series adds, for building against headers that lack
 * it. A kernel without the series answers each request with EINVAL.
 */
#ifndef LIB_UAPI_H
#define LIB_UAPI_H

#include <libdrm/amdgpu_drm.h>

/* Not the series', but Debian 12's libdrm lacks it. */
#ifndef AMDGPU_GEM_CREATE_DISCARDABLE
#define AMDGPU_GEM_CREATE_DISCARDABLE (1 << 12)
#endif

#ifndef AMDGPU_GEM_OP_SET_PRIORITY
#define AMDGPU_GEM_OP_SET_PRIORITY 0x80
#define AMDGPU_GEM_OP_GET_PRIORITY 0x81
#endif

#ifndef AMDGPU_INFO_VRAM_BUDGET
#define AMDGPU_INFO_EVICTED_VRAM 0x80
#define AMDGPU_INFO_VRAM_BUDGET 0x81

struct drm_amdgpu_info_vram_budget {
	__u64 budget;
	__u64 resident;
	__u64 evicted;
};
#endif

#define BUFFER_PRIORITY_DEFAULT 0x8000
#define BUFFER_PRIORITY_MAX 0xffff

#endif
