/* SPDX-License-Identifier: GPL-2.0-only */
/* The policy's rules, written a second time from its description, to judge the kernel's. */
#ifndef VRAMLOAD_POLICY_RULES_H
#define VRAMLOAD_POLICY_RULES_H

#include "vramload/scenario/state.h"

/* The policy may keep this much free, on the card and under each dmem.max. */
#define HEADROOM_PERCENT 3

static inline uint64_t headroom(const struct state *state)
{
	return state->vram * HEADROOM_PERCENT / 100;
}

/*
 * Returns the bytes of @target's waiting buffers that fit in @free_vram, or have the right to
 * displace enough resident ones. @example, if there is one, says which and by what rule.
 */
uint64_t policy_entitled(const struct state *state, struct target target, uint64_t free_vram,
			 struct failure *example);

/*
 * Returns the bytes that are outside VRAM although they belong to the highest-ranked set that
 * fits in the space their process holds.
 */
uint64_t policy_misranked(const struct state *state, int client);

#endif
