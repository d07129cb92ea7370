/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Estimates how much a client is slowed: its GPU time above what its own jobs took while less of
 * it was spilled. Jobs are compared only while its memory is about the same size, since a menu
 * says nothing about a level.
 */
#ifndef VRAMTRACE_PACE_H
#define VRAMTRACE_PACE_H

#include <stdbool.h>
#include <stdint.h>

#define SPILL_STEPS 33
/* With a job pending for this share of its time, the GPU is what a client waits for. */
#define GPU_BOUND_SHARE 0.85

/* The times of one job, or their sums. */
struct job_times {
	uint64_t gpu_ns;
	uint64_t counted_ns; /* the part of that in which the client was blocked or waiting anyway */
	uint64_t interval_ns; /* since the end of its previous job */
	uint64_t pending_ns; /* the part of that in which the job was submitted and had not ended */
};

/* The jobs that ran while about the same share of the client was spilled. */
struct pace_step {
	uint64_t jobs;
	struct job_times sum;
	uint64_t short_jobs; /* of those */
	uint64_t short_ns;
	uint64_t short_interval_ns;
	uint64_t most_spilled;
};

struct slowdown {
	uint64_t ns;
	uint64_t compared_ns; /* GPU time while spilled that has something to compare with */
	uint64_t blind_ns; /* and that has not */
	/* These are guesses at what it cost in frames, and good only for ranking. */
	uint64_t likely_ns;
	uint64_t possible_ns; /* besides that, unless a frame cap hid it */
};

/* All zeros is a new one. */
struct pace {
	uint64_t footprint;
	struct pace_step steps[SPILL_STEPS];
	struct slowdown earlier; /* at other footprints */
	/* As of the last pace_tick(). */
	uint64_t job_ns; /* of the least spilled jobs, or 0 */
	unsigned int job_step;
	bool skips_short;
	int64_t excess_ns; /* since then */
};

/* 0 if next to nothing is spilled. */
unsigned int spill_step(uint64_t resident, uint64_t spilled);

/* The share of a job's time that such a spill would cause, if half of a job were memory-bound. */
double spill_suspicion(unsigned int step);

void pace_add(struct pace *pace, uint64_t resident, uint64_t spilled, const struct job_times *job);

bool pace_can_compare(const struct pace *pace, unsigned int step);

/* By how much a job of @gpu_ns at @step exceeds the least spilled. 0 if they cannot be compared. */
int64_t pace_excess(const struct pace *pace, unsigned int step, uint64_t gpu_ns);

/* Returns the time lost since the last call, by what was known then. */
uint64_t pace_tick(struct pace *pace);

/* Over all jobs so far, with hindsight. */
struct slowdown pace_slowdown(const struct pace *pace);

static inline bool slowdown_is_known(const struct slowdown *slowdown)
{
	return slowdown->blind_ns <= slowdown->compared_ns;
}

#endif
