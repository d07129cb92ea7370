/* SPDX-License-Identifier: GPL-2.0-only */
/* Watches the ioctls of the Vulkan driver in this process, whichever build it is. */
#ifndef RADV_IOCTL_LOG_H
#define RADV_IOCTL_LOG_H

#include <stdbool.h>
#include <stdint.h>

/* A buffer object, as the kernel knows it */
struct bo {
	int fd;
	uint32_t handle;
	uint64_t size, domains, flags, address;
	bool closed;
};

/* Every buffer created so far, oldest first */
extern struct bo logged_bos[];
extern unsigned int logged_bo_count;
extern unsigned int logged_priority_ioctls;

/* The kernel's priority for @bo, or -1 if it has no such notion */
int bo_priority(const struct bo *bo);

#endif
