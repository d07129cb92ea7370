// SPDX-License-Identifier: GPL-2.0-only
/* Arithmetic on counters and levels. */
#include <sys/param.h>

#include "internal.h"

#define COUNTERS (sizeof(struct counters) / sizeof(uint64_t))

union counter_array {
	struct counters named;
	uint64_t all[COUNTERS];
};

/* Unsigned arithmetic wraps, so a @factor of -1 subtracts. */
static void accumulate(struct counters *sum, const struct counters *more, uint64_t factor)
{
	union counter_array a = { .named = *sum }, b = { .named = *more };

	for (size_t i = 0; i < COUNTERS; i++)
		a.all[i] += factor * b.all[i];
	*sum = a.named;
}

void counters_add(struct counters *sum, const struct counters *more)
{
	accumulate(sum, more, 1);
}

void levels_add(struct levels *sum, const struct levels *more)
{
	sum->resident += more->resident;
	sum->evicted += more->evicted;
	sum->gtt += more->gtt;
	sum->buffers += more->buffers;
}

void usage_hold(struct usage *usage, const struct levels *levels)
{
	levels_add(&usage->now, levels);
	usage->peak.resident = MAX(usage->peak.resident, usage->now.resident);
	usage->peak.evicted = MAX(usage->peak.evicted, usage->now.evicted);
	usage->peak.gtt = MAX(usage->peak.gtt, usage->now.gtt);
	usage->peak.buffers = MAX(usage->peak.buffers, usage->now.buffers);
}

void usage_release(struct usage *usage, const struct levels *levels)
{
	usage->now.resident -= levels->resident;
	usage->now.evicted -= levels->evicted;
	usage->now.gtt -= levels->gtt;
	usage->now.buffers -= levels->buffers;
}

void usage_tick(struct usage *usage)
{
	usage->recent = usage->total;
	accumulate(&usage->recent, &usage->at_tick, -1);
	usage->at_tick = usage->total;
}
