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

struct placement_entry {
	pid_t pid;
	uint32_t handle;
	enum place place;
	uint64_t size;
	bool cleared; /* KFD has those cleared that it creates for VRAM, and no others */
};

struct placements {
	struct placement_entry *entries;
	size_t count, capacity;
	bool other_clients; /* other programs have buffers too */
};

/* Returns 0, or a negative errno if debugfs cannot be read. */
int placements_read(struct placements *placements, const struct device *device,
		    const struct state *state);
void placements_release(struct placements *placements);

/* PLACE_UNKNOWN if the buffer was locked. */
enum place placements_find(const struct placements *placements, const struct state *state,
			   const struct buffer *buffer);

#endif
