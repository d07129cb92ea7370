/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Follows one process through a recording: its frames, its delays, and who had the VRAM that it
 * lacked. That takes a pass of its own, as only the first one shows which process matters.
 */
#ifndef VRAMTRACE_PLAY_H
#define VRAMTRACE_PLAY_H

#include "mangohud.h"
#include "rhythm.h"
#include "vramtrace/model/query.h"

/* Each bounds the memory. Six hours at 144 frames a second fit. */
#define PLAY_FRAMES_MAX (3 << 20)
#define PLAY_DELAYS_MAX (1 << 19)

struct delay_record {
	struct span span;
	uint64_t counted_ns; /* the part that no earlier delay had covered */
	uint64_t buffer;
	uint64_t size; /* this and the rest are of the move; 0 if the buffer has gone */
	uint64_t owner;
	uint64_t actor;
	uint8_t cause;
	uint8_t place;
	uint8_t how; /* an enum delay */
};

struct rival {
	uint64_t process;
	double ns; /* its part in the loss */
	uint64_t resident; /* at the last sample */
	uint64_t weight; /* the larger of that and the one before */
	uint64_t most_resident;
};

struct play {
	const struct account *subject; /* in the first pass's model */
	struct frame_log log;
	uint32_t *slowed_us; /* for each frame */
	struct delay_record *delays; /* by their ends */
	size_t delay_count;
	bool knows_slowed;
	bool ends_stranded; /* at its last job */
	bool cut_short;
	struct hash_table rivals; /* by process id */
	double ns_by_wait[WAITS]; /* a guess at the loss, by why the buffers were outside */
	uint64_t most_spilled; /* while it worked */
	uint64_t most_needed;

	struct rhythm rhythm;
	int64_t last_end;
	double unshared_ns; /* lost since the last sample, to nobody yet */
	double suspected_ns; /* of a ROCm process's, what has gone into that */
};

void play_start(struct play *play, const struct account *subject);
void play_add(struct play *play, const struct model *model, const struct event *event);
void play_finish(struct play *play);
void play_free(struct play *play);

struct frame_loss {
	uint64_t delay_ns[DELAYS];
	uint64_t slowed_ns;
	const struct delay_record *delays; /* those that end in the frame, or reach into it */
	size_t count;
};

/* @frame may be one of MangoHud's. */
struct frame_loss play_loss(const struct play *play, const struct frame *frame);

/* The index of the first of @log's frames that ends at @time or later. */
size_t first_frame_from(const struct frame_log *log, int64_t time);

#endif
