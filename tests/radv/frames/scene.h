/* SPDX-License-Identifier: GPL-2.0-only */
/* The game: the resources that it has loaded, and the frames that it draws from them. */
#ifndef FRAMES_SCENE_H
#define FRAMES_SCENE_H

#include "allocator.h"

/* Resources that were loaded together */
struct set {
	unsigned int first, count;
};

void scene_init(const struct allocator *allocator);
/* Loads behind a loading screen. From then on, every frame uses the set. */
struct set scene_load(enum resource_kind kind, unsigned int percent_of_vram);
/* Frames stop using the set, which stays allocated. */
void scene_leave(struct set set);
void scene_play(unsigned int seconds);
/* Plays, and prints the frame times as "NAME VALUE" lines. */
void scene_measure(void);

#endif
