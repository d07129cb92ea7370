/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIB_CLOCK_H
#define LIB_CLOCK_H

#include <time.h>

#include "units.h"

/* Returns 0 for the clock of a process that has gone. */
static inline uint64_t clock_ns(clockid_t clock)
{
	struct timespec time;

	if (clock_gettime(clock, &time))
		return 0;
	return time.tv_sec * NSEC_PER_SEC + time.tv_nsec;
}

static inline uint64_t now_ns(void)
{
	return clock_ns(CLOCK_MONOTONIC);
}

static inline struct timespec time_until(uint64_t deadline)
{
	uint64_t now = now_ns();
	uint64_t left = deadline > now ? deadline - now : 0;

	return (struct timespec){ left / NSEC_PER_SEC, left % NSEC_PER_SEC };
}

#endif
