/* SPDX-License-Identifier: GPL-2.0-only */
/* A recording's frames, from a MangoHud log or else from the jobs, and the slow ones among them. */
#ifndef VRAMTRACE_FRAMES_H
#define VRAMTRACE_FRAMES_H

#include "play.h"
#include "vramtrace/recording/recording.h"

/* How the log's start is found. Times are in ns. */
struct alignment {
	bool has_start;
	int64_t start; /* from the recording's; replaces the time in the file's name */
	int64_t offset;
};

struct nearby {
	uint64_t moved_bytes;
	/* Of the last move. */
	uint64_t owner;
	uint64_t actor;
	uint8_t cause;
};

struct frames {
	struct frame_log log; /* cut to the recording, and in its time */
	const struct play *play;
	bool is_logged; /* otherwise the frames are the play's */
	bool matched; /* the log was aligned by its rhythm */
	struct nearby *nearby; /* for each frame of a log */
	int64_t start; /* of the log */
	int64_t uncertainty; /* either way */
	int64_t slow_from;
	size_t outside; /* frames that the recording does not cover */

	/* Set by frames_finish(). */
	size_t slow;
	size_t slow_near_moves;
	size_t near_moves;

	size_t opened, closed; /* frames whose span of doubt has begun, and ended */
	struct nearby so_far;
};

/* frames_free() is due even after a failure. */
int frames_load(struct frames *frames, const char *path, const struct alignment *alignment,
		const struct recording_info *info, const struct play *play, struct failure *why);
void frames_borrow(struct frames *frames, const struct play *play);
void frames_add(struct frames *frames, const struct model *model, const struct event *event);
void frames_finish(struct frames *frames);
void frames_free(struct frames *frames);

bool frame_is_slow(const struct frames *frames, size_t index);

/* For a log, the moves within the doubt about its time. Otherwise those that held the frame. */
struct nearby frame_nearby(const struct frames *frames, size_t index);

#endif
