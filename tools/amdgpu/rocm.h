/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A process's memory and its one compute queue in KFD, by way of libhsakmt. An address is the
 * same for the CPU and the GPU.
 */
#ifndef AMDGPU_ROCM_H
#define AMDGPU_ROCM_H

#include <stdbool.h>
#include <stdint.h>

/* A table, so that only its users need libhsakmt. All return 0 or a negative errno. */
struct rocm_ops {
	/* Takes the card of the render node *@fd, and replaces that with libhsakmt's own file. */
	int (*open)(int *fd);
	int (*allocate)(uint64_t size, bool in_vram, bool cpu_access, void **address);
	int (*release)(void *address, uint64_t size);
	/* Runs an indirect buffer, whose number goes to @sequence. 31 may be unfinished. */
	int (*submit)(uint64_t address, uint32_t dwords, uint64_t *sequence);
	/* Returns -EBUSY if it still runs at @deadline. */
	int (*wait)(uint64_t sequence, uint64_t deadline);
};

/* Its address is NULL in a program that was built without rocm.c. */
extern const struct rocm_ops rocm_ops __attribute__((weak));

#endif
