/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The bound: a placer that knows which buffers each frame really reads. It keeps whole buffers,
 * obeys the shares and dmem, moves at once and as little as it can, and cannot see ahead.
 */
#ifndef VRAMLOAD_FAIR_PLACEMENT_H
#define VRAMLOAD_FAIR_PLACEMENT_H

#include "vramload/scenario/state.h"

struct bound_buffer {
	bool known;
	bool in_vram;
	bool chosen;
};

struct bound {
	uint64_t capacity;
	uint64_t moved;
	uint64_t planned_for; /* a hash of all that the plan depends on */
	int *by_size; /* largest first */
	struct bound_buffer *buffers;
};

int bound_init(struct bound *bound, const struct world *world, uint64_t capacity);
void bound_release(struct bound *bound);

/* Brings the placement up to date with what the clients now use. */
void bound_follow(struct bound *bound, const struct world *world);

#endif
