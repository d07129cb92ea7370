/* SPDX-License-Identifier: GPL-2.0-only */
/* Lists the amdgpu devices from sysfs, without opening or waking them. */
#ifndef LIB_GPU_H
#define LIB_GPU_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "failure.h"
#include "units.h"

#define GPUS_MAX 64

struct gpu {
	char address[16]; /* "0000:03:00.0", as in fdinfo and dmem */
	char render_node[32]; /* "/dev/dri/renderD128" */
	int card; /* the N of cardN and of debugfs' dri/N, or -1 */
	int render_minor;
	uint64_t vram_total; /* bytes, or BYTES_UNKNOWN */
	uint64_t vram_used;
	bool suspended;
};

struct gpus {
	struct gpu items[GPUS_MAX]; /* sorted by address */
	size_t count;
};

/* Reads @sysfs, normally "/sys". Finding no device is not an error. */
int gpus_list(const char *sysfs, struct gpus *gpus);

/* Reads vram_used and suspended again, far more cheaply. False if the device has gone. */
bool gpu_refresh(const char *sysfs, struct gpu *gpu);

/*
 * Finds a device by PCI address (the domain is optional), "card1", "1",
 * "renderD128" or a path under /dev/dri. On failure, @why lists the choices.
 */
const struct gpu *gpus_find(const struct gpus *gpus, const char *name, struct failure *why);

/*
 * Asks for AMDGPU_INFO_EVICTED_VRAM, which wakes a suspended device. Returns 0,
 * -EINVAL on a kernel without the series, or the error of opening the node.
 */
int gpu_query_evicted(const struct gpu *gpu, uint64_t *bytes);

#endif
