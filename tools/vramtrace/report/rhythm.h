/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Finds a program's frames in its jobs. If their GPU times repeat every few jobs, that is a frame.
 * Otherwise a frame is a burst of submissions, and ends with a pause in them.
 */
#ifndef VRAMTRACE_RHYTHM_H
#define VRAMTRACE_RHYTHM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RHYTHM_JOBS 512

struct beat {
	int64_t queued;
	int64_t end;
	int64_t gpu_ns;
	int64_t slowed_ns; /* may be negative, and is only added up */
};

/* Set the first two, and zero the rest. */
struct rhythm {
	void (*take_frame)(void *context, int64_t end, int64_t slowed_ns);
	void *context;
	struct beat jobs[RHYTHM_JOBS];
	size_t count;
};

/* Jobs come in the order in which they ended. Frames follow some hundred jobs later. */
void rhythm_add(struct rhythm *rhythm, const struct beat *job);
void rhythm_finish(struct rhythm *rhythm);

#endif
