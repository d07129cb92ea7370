/* SPDX-License-Identifier: GPL-2.0-only */
/* Jobs that bypass Vulkan to carry the lab's own packets, in the Vulkan driver's address space. */
#ifndef RADV_DIRECT_H
#define RADV_DIRECT_H

#include <stdint.h>

#define RENDER_NODE "/dev/dri/renderD128"
#define DIRECT_MEMORY_SIZE 32768
/* A job is padded to a multiple of this. */
#define DIRECT_ALIGN_DWORDS 8

/* The memory from whose start a job runs. Stores its GPU address in @address, if given. */
void *direct_memory(uint64_t *address);
void direct_submit(uint32_t dwords);
void direct_wait(void);

#endif
