/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The dmem controller's files, for one GPU's VRAM. @dir is a cgroup's directory
 * and @device a PCI address. Errors are negative errnos: -ENOENT where the
 * controller is off, and -ENODEV where the device has no region.
 */
#ifndef LIB_DMEM_H
#define LIB_DMEM_H

#include <stdbool.h>
#include <stdint.h>

#include "failure.h"
#include "kernel.h"
#include "units.h"

/* Bytes, BYTES_UNLIMITED for "max", or BYTES_UNKNOWN for a file that is missing. */
struct dmem_state {
	uint64_t current;
	uint64_t peak;
	uint64_t min;
	uint64_t low;
	uint64_t max;
};

/* @file is "dmem.max" or the like. @bytes is BYTES_UNKNOWN after an error. */
int dmem_read(const char *dir, const char *file, const char *device, uint64_t *bytes);
int dmem_write(const char *dir, const char *file, const char *device, uint64_t bytes);

/* Reads all the files. Fails only if dmem.current cannot be read. */
int dmem_read_state(const char *dir, const char *device, struct dmem_state *state);

/* The larger of dmem.min and dmem.low; 0 where the controller is off. */
uint64_t dmem_protection(const struct dmem_state *state);

/*
 * Fails unless cgroup v2 is at @mount and has the controller, and unless that
 * knows @device, which may be NULL. @why names the cause and the cure.
 */
int dmem_check(const char *mount, const char *proc, const struct kernel *kernel, const char *device,
	       struct failure *why);

/* Whether the children of the cgroup at @dir have dmem files. */
bool dmem_is_on_below(const char *dir);

#endif
