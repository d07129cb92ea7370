/* SPDX-License-Identifier: GPL-2.0-only */
/* Small helpers that the C library lacks. */
#ifndef LIB_UTIL_H
#define LIB_UTIL_H

#include <stdint.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

/* For qsort(). */
#define DESCENDING(a, b) (((a) < (b)) - ((a) > (b)))
#define ASCENDING(a, b) DESCENDING(b, a)

static inline uint64_t min_u64(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b)
{
	return a > b ? a : b;
}

/* @a - @b, or 0. */
static inline uint64_t excess(uint64_t a, uint64_t b)
{
	return a > b ? a - b : 0;
}

#endif
