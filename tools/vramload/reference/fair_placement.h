/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The fair placement: a placer that knows which buffers each frame really reads. It keeps whole buffers,
 * obeys the shares and dmem, moves at once and as little as it can, and cannot see ahead.
 */
#ifndef VRAMLOAD_FAIR_PLACEMENT_H
#define VRAMLOAD_FAIR_PLACEMENT_H

#include "vramload/scenario/state.h"

struct fair_buffer {
	bool known;
	bool in_vram;
	bool chosen;
};

struct fair_placement {
	uint64_t capacity;
	uint64_t moved;
	uint64_t planned_for; /* a hash of all that the plan depends on */
	int *by_size; /* largest first */
	struct fair_buffer *buffers;
};

int fair_placement_init(struct fair_placement *fair, const struct state *state, uint64_t capacity);
void fair_placement_release(struct fair_placement *fair);

/* Brings the placement up to date with what the clients now use. */
void fair_placement_follow(struct fair_placement *fair, const struct state *state);

#endif
