/* SPDX-License-Identifier: GPL-2.0-only */
/* The live source: the BPF programs' events, with the sampler's between them. */
#ifndef VRAMTRACE_LIVE_H
#define VRAMTRACE_LIVE_H

#include "losses.h"
#include "probes.h"
#include "sampler.h"
#include "vramtrace/model/view.h"

#define RING_SIZE_DEFAULT (2 * MIB)

struct live {
	struct probes probes;
	struct sampler sampler;
	struct losses losses;
	struct ring_buffer *ring;
	const struct pipeline *pipeline;
	uint64_t start; /* CLOCK_BOOTTIME */
	int64_t started; /* the same moment by CLOCK_REALTIME */
	uint64_t latest; /* the time of the last event */
	uint64_t stamp; /* up to which the ring has been read */
	size_t drained;
	int status;
	uint64_t copied[TRACED_DEVICES_MAX];
};

/* Starts tracing, which is the part that needs privileges. @live starts zeroed. */
int live_open(struct live *live, uint64_t ring_size, struct failure *why);
void live_close(struct live *live);

/* The rest return what the pipeline returned, or a negative errno with its failure set. */

/* Yields what already exists. */
int live_start(struct live *live, const struct pipeline *pipeline);
/* Yields the events that wait in the ring. */
int live_drain(struct live *live);
/* Drains, then yields what was lost and what has to be sampled. */
int live_sample(struct live *live);
/* Stops tracing, and yields the last events. */
int live_stop(struct live *live);

/* Yields an event of vramtrace's own making, after those that were drained. */
int live_yield(struct live *live, struct event event, const char *text);

uint64_t live_now(const struct live *live);
/* Readable when the ring is filling up. */
int live_fd(const struct live *live);

#endif
