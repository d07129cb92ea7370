/* SPDX-License-Identifier: GPL-2.0-only */
/* Decides whether the survey can run, and sizes its workloads. It only calculates. */
#ifndef VRAMLOAD_PLAN_H
#define VRAMLOAD_PLAN_H

#include <stdbool.h>

#include "lib/units.h"

struct card {
	uint64_t vram, visible, gtt;
	uint64_t timeout; /* after which the kernel takes a job for hung, and resets the GPU */
	int gfx_major;
	bool is_apu, has_gfx_ring;
};

struct free_memory {
	uint64_t vram, gtt, ram;
};

struct plan {
	/* From plan_sizes(). */
	uint64_t room; /* the VRAM that other programs leave */
	uint64_t overcommit; /* by which the workloads exceed it */
	uint64_t game, other; /* which add up to those two */
	uint64_t system_memory; /* the most that the workloads should push into RAM */
	uint64_t longest_job;

	/* From plan_pace(). */
	uint64_t link_speed; /* bytes a second that a job reads from system memory */
	uint64_t frame_bytes; /* that the game reads in each frame */
	uint64_t chunk;
	uint64_t phase; /* the duration of each one that is measured */
};

/* Reads amdgpu.lockup_timeout. The result is never above the shortest default of any kernel. */
uint64_t plan_shortest_timeout(const char *parameter);

/* Those that return an int give 0, or an error and what the user can do about it. */
int plan_check_card(const struct card *card, struct failure *why);
int plan_sizes(struct plan *plan, const struct card *card, struct free_memory memory,
	       struct failure *why);

/*
 * The link is measured with ever larger jobs. Returns the bytes that the next should read, or 0
 * for none, given that the last read @bytes in @time. Both are 0 at first.
 */
uint64_t plan_next_trial(const struct plan *plan, uint64_t bytes, uint64_t time);
int plan_pace(struct plan *plan, uint64_t bytes, uint64_t time, struct failure *why);

/* Other programs may have grown since the plan was made. */
int plan_check_memory(const struct plan *plan, struct free_memory memory, struct failure *why);

#endif
