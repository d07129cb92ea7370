/* SPDX-License-Identifier: GPL-2.0-only */
/* SplitMix64: a seed gives the same numbers on every machine and in every release. */
#ifndef VRAMLOAD_RANDOM_H
#define VRAMLOAD_RANDOM_H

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

#endif
