/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A stand-in for a game: groups of equal chunks of memory with known contents, and frames that
 * read from each of them.
 */
#ifndef RADV_GAME_H
#define RADV_GAME_H

#include "device.h"

#define CHUNKS_IN_VRAM 32
#define MAX_CHUNKS (2 * CHUNKS_IN_VRAM)
/* Longer than anything that the kernel promises, so that a miss is measured */
#define PATIENCE_MS 6000

enum group {
	FIRST,
	SECOND
};

struct game_totals {
	uint64_t checked_bytes, mismatches;
};

extern struct game_totals game_totals;
/* If set, records more commands into each frame. */
extern void (*game_frame_hook)(void);

void game_start(void);
/* Reads back and frees all that is left. */
void game_end(void);

void group_grow(enum group group, unsigned int chunks, VkMemoryPropertyFlags type, float priority);
void group_set_priority(enum group group, float priority);
/* Reads back every byte first. */
void group_free(enum group group);
uint64_t group_bytes_in_vram(enum group group);
unsigned int group_percent_in_vram(enum group group);

void play_frame(void);
void play_for(unsigned int ms);
/* Plays until all of @group is in VRAM, for at most PATIENCE_MS. */
void play_until_resident(enum group group);
uint64_t now_ms(void);

#endif
