// SPDX-License-Identifier: GPL-2.0-only
#include "rhythm.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define PERIOD_MAX ((size_t)32)
#define PERIOD_SAMPLE ((size_t)128)
#define ALIKE 0.05
#define UNLIKE 0.25
/* A longer pause ends a frame in any case, or a stutter would make the frames around it one. */
#define PAUSE_MAX_NS 2e6

static int64_t pause_after(const struct rhythm *rhythm, size_t job)
{
	return MAX(rhythm->jobs[job + 1].queued - rhythm->jobs[job].queued, 0);
}

/* From 0 to 1: how much jobs differ from those @period later. */
static double difference(const struct rhythm *rhythm, size_t period)
{
	int64_t apart = 0, sum = 1;

	for (size_t i = 0; i < PERIOD_SAMPLE; i++) {
		apart += llabs(rhythm->jobs[i].gpu_ns - rhythm->jobs[i + period].gpu_ns);
		sum += rhythm->jobs[i].gpu_ns + rhythm->jobs[i + period].gpu_ns;
	}
	return (double)apart / sum;
}

/* Jobs to a frame, or 0 if their times do not tell. */
static size_t find_period(const struct rhythm *rhythm)
{
	if (rhythm->count < PERIOD_SAMPLE + PERIOD_MAX || difference(rhythm, 1) < UNLIKE)
		return 0;
	for (size_t period = 2; period <= PERIOD_MAX; period++)
		if (difference(rhythm, period) < ALIKE)
			return period;
	return 0;
}

/* The first job that ends a frame: the one that the longest pauses follow. */
static size_t find_phase(const struct rhythm *rhythm, size_t period)
{
	int64_t pauses[PERIOD_MAX] = {};
	size_t best = period - 1;

	for (size_t i = 0; i < (rhythm->count - 1) / period * period; i++)
		pauses[i % period] += pause_after(rhythm, i);
	/* The jobs begin where a frame ended last time, so only a clear lead changes that. */
	for (size_t i = 0; i < period; i++)
		if (pauses[i] > pauses[best] + pauses[best] / 4)
			best = i;
	return best;
}

/* A quarter of the pause in which a random moment lies. */
static double least_pause(const struct rhythm *rhythm)
{
	double sum = 1, squares = 0;

	for (size_t i = 0; i + 1 < rhythm->count; i++) {
		double pause = pause_after(rhythm, i);

		sum += pause;
		squares += pause * pause;
	}
	return MIN(squares / sum / 4, PAUSE_MAX_NS);
}

/* After a stall, a program submits several frames at once. That burst is a multiple of the usual. */
static void split_bursts(const struct rhythm *rhythm, bool *ends)
{
	size_t bursts_of[RHYTHM_JOBS + 1] = {}, bursts = 0, usual = 1;

	for (size_t i = 0, first = 0; i < rhythm->count; i++) {
		if (!ends[i])
			continue;
		if (++bursts_of[i + 1 - first] > bursts_of[usual])
			usual = i + 1 - first;
		bursts++;
		first = i + 1;
	}
	if (4 * bursts_of[usual] < 3 * bursts)
		return;
	for (size_t i = 0, first = 0; i < rhythm->count; i++) {
		if (!ends[i])
			continue;
		if ((i + 1 - first) % usual == 0)
			for (size_t job = first + usual - 1; job < i; job += usual)
				ends[job] = true;
		first = i + 1;
	}
}

static void cut_frames(struct rhythm *rhythm, bool is_last)
{
	size_t period = find_period(rhythm), phase = period ? find_phase(rhythm, period) : 0,
	       done = 0;
	double least = least_pause(rhythm);
	bool ends[RHYTHM_JOBS] = {};
	int64_t slowed = 0;

	for (size_t i = 0; i < rhythm->count; i++)
		ends[i] = i + 1 == rhythm->count ? is_last :
			  period		 ? i % period == phase :
						   pause_after(rhythm, i) >= least;
	if (!period)
		split_bursts(rhythm, ends);
	for (size_t i = 0; i < rhythm->count; i++) {
		slowed += rhythm->jobs[i].slowed_ns;
		if (ends[i] || (i + 1 == rhythm->count && !done)) {
			rhythm->take_frame(rhythm->context, rhythm->jobs[i].end, slowed);
			slowed = 0;
			done = i + 1;
		}
	}
	rhythm->count -= done;
	memmove(rhythm->jobs, rhythm->jobs + done, rhythm->count * sizeof(*rhythm->jobs));
}

void rhythm_add(struct rhythm *rhythm, const struct beat *job)
{
	rhythm->jobs[rhythm->count++] = *job;
	if (rhythm->count == RHYTHM_JOBS)
		cut_frames(rhythm, false);
}

void rhythm_finish(struct rhythm *rhythm)
{
	cut_frames(rhythm, true);
}
