/* SPDX-License-Identifier: GPL-2.0-only */
/* Plain ioctls on an amdgpu file. None of them submits work. Errors are negative errnos. */
#ifndef AMDGPU_QUERY_H
#define AMDGPU_QUERY_H

#include <stddef.h>
#include <stdint.h>

#include "lib/uapi.h"

int query_info(int fd, uint32_t query, void *answer, size_t size);

/* Returns BYTES_UNKNOWN if the kernel does not answer. */
uint64_t query_bytes(int fd, uint32_t query);

/* -EINVAL on a kernel without the series. */
int query_budget(int fd, struct drm_amdgpu_info_vram_budget *budget);
int set_priority(int fd, uint32_t handle, uint16_t priority);

#endif
