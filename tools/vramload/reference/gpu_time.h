/* SPDX-License-Identifier: GPL-2.0-only */
/* Modelled GPU time: each frame reads its hot buffers once, and every move crosses the link. */
#ifndef VRAMLOAD_GPU_TIME_H
#define VRAMLOAD_GPU_TIME_H

#include "fair_placement.h"
#include "lab/softgpu/work.h"

/* Ends with a NULL name. */
extern const struct softgpu_card cards[];

/* Who placed the buffers. */
enum placer {
	BY_KERNEL,
	BY_FAIR_PLACEMENT,
	PLACERS
};

struct reads {
	double vram, link; /* bytes */
};

/* A stretch of time. Frames are counted as they fall due, so dropping some gains nothing. */
struct span {
	uint64_t duration;
	uint64_t moved[PLACERS];
	double frames[MAX_CLIENTS];
	struct reads reads[PLACERS][MAX_CLIENTS];
};

/* Adds @duration of frames, with the buffers where they are now. */
void span_add_frames(struct span *span, const struct state *state,
		     const struct fair_placement *fair, uint64_t duration);
void span_add(struct span *sum, const struct span *span);

/* Milliseconds for one of the client's frames, without moves. */
double span_client_ms(const struct span *span, enum placer placer, int client,
		      const struct softgpu_card *card);

/* Milliseconds for all clients and all moves, in each sixtieth of a second. */
double span_ms(const struct span *span, enum placer placer, const struct softgpu_card *card);

#endif
