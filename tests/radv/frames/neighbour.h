/* SPDX-License-Identifier: GPL-2.0-only */
/* Another Vulkan program, which draws 30 frames a second and heeds no budget. */
#ifndef FRAMES_NEIGHBOUR_H
#define FRAMES_NEIGHBOUR_H

struct neighbour {
	unsigned int percent_of_vram;
	/* What a frame takes besides its reads, and how much of its memory it reads */
	unsigned int microseconds, read_percent;
};

/* Forks, and so has to come before Vulkan is opened. The child waits for its start. */
void neighbour_prepare(const struct neighbour *neighbour);
/* Returns once it has allocated its memory. */
void neighbour_start(void);
/* It prints its mean frame time as it ends. Ends the program if it failed. */
void neighbour_stop(void);

#endif
