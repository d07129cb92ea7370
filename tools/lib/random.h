/* SPDX-License-Identifier: GPL-2.0-only */
/* SplitMix64: a seed gives the same numbers on every machine and in every release. */
#ifndef LIB_RANDOM_H
#define LIB_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

static inline uint64_t scramble(uint64_t x)
{
	x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9ULL;
	x = (x ^ x >> 27) * 0x94d049bb133111ebULL;
	return x ^ x >> 31;
}

static inline uint64_t random_below(uint64_t *state, uint64_t limit)
{
	*state += 0x9e3779b97f4a7c15ULL;
	return scramble(*state) % limit;
}

static inline bool random_one_in(uint64_t *state, uint64_t n)
{
	return !random_below(state, n);
}

/* One of the strings that follow @state. */
#define random_pick(state, ...)                              \
	((const char *const[]){ __VA_ARGS__ })[random_below( \
		state, sizeof((const char *const[]){ __VA_ARGS__ }) / sizeof(char *))]

#endif
