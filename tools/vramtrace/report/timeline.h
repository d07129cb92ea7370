/* SPDX-License-Identifier: GPL-2.0-only */
/* A recording's figures over time, in a fixed number of bins however long it is. */
#ifndef VRAMTRACE_TIMELINE_H
#define VRAMTRACE_TIMELINE_H

#include "vramtrace/model/model.h"

#define BINS_MAX 480
#define SERIES_MAX 32

struct bin {
	uint64_t in_bytes;
	uint64_t out_bytes;
	uint64_t pingpong_in;
	uint64_t pingpong_out;
	uint64_t stall_ns;
	uint64_t vram_used;
	bool lost;
};

/* One process on one card. Only those with the highest peaks keep theirs. */
struct series {
	uint64_t process;
	uint8_t card;
	char label[LABEL_SIZE];
	uint64_t peak; /* of resident and evicted together; 0 for an unused slot */
	uint64_t resident[BINS_MAX];
	uint64_t evicted[BINS_MAX];
};

struct timeline {
	uint64_t width; /* of a bin */
	size_t count;
	struct bin *bins[CARDS_MAX]; /* NULL for a card without events */
	struct series *series; /* SERIES_MAX, largest first once it is finished */
	uint64_t mean_evicted;
	uint64_t longest_move; /* ns, in a submission */

	size_t sampled; /* bins whose levels are known */
	uint64_t sample_time;
	uint64_t sample_evicted;
	double evicted_area;
};

void timeline_start(struct timeline *timeline, uint64_t duration);
void timeline_add(struct timeline *timeline, const struct model *model, const struct event *event);
void timeline_finish(struct timeline *timeline, const struct model *model);
void timeline_free(struct timeline *timeline);

#endif
