/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Where each buffer is, from the stock driver's amdgpu_gem_info. A probe takes a submission, so
 * it cannot tell about an idle client's or an unlisted buffer without changing what it measures.
 */
#ifndef VRAMLOAD_PLACEMENTS_H
#define VRAMLOAD_PLACEMENTS_H

#include "device.h"
#include "vramload/scenario/state.h"

enum place {
	PLACE_UNKNOWN,
	PLACE_NOWHERE,
	PLACE_SYSTEM,
	PLACE_VRAM
};

struct census_entry {
	pid_t pid;
	uint32_t handle;
	enum place place;
};

struct census {
	struct census_entry *entries;
	size_t count, capacity;
	bool strangers; /* other programs have buffers too */
};

/* Returns 0, or a negative errno if debugfs cannot be read. */
int census_take(struct census *census, const struct device *device, const struct world *world);
void census_release(struct census *census);

/* PLACE_UNKNOWN if the buffer was locked. */
enum place census_place(const struct census *census, const struct world *world,
			const struct buffer *buffer);

#endif
