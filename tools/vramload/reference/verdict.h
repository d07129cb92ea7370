/* SPDX-License-Identifier: GPL-2.0-only */
/* Folds a phase's samples into a verdict on one expectation. */
#ifndef VRAMLOAD_VERDICT_H
#define VRAMLOAD_VERDICT_H

#include "vramload/scenario/scenario.h"

#define NEVER UINT64_MAX

struct verdict {
	const struct expectation *expectation;
	uint64_t wanted;

	bool met;
	uint64_t found; /* the first figure that failed, or else the last; or BYTES_UNKNOWN */
	uint64_t found_at;
	uint64_t true_since; /* for a figure of single samples; or NEVER */
	struct failure detail;

	bool counting;
	uint64_t lowest, highest;
};

/* @before is the figure before the phase's actions. */
void verdict_open(struct verdict *verdict, const struct expectation *expectation, uint64_t wanted,
		  uint64_t before);

/* @time counts from the end of the actions. Returns true if @value became what was found. */
bool verdict_add(struct verdict *verdict, uint64_t time, uint64_t value);

/* For a figure that is not made of samples. */
void verdict_set(struct verdict *verdict, uint64_t wanted, uint64_t found);

#endif
