/* SPDX-License-Identifier: GPL-2.0-only */
/* Lays a MangoHud log over the frames that were found in the jobs, where their times agree best. */
#ifndef VRAMTRACE_MATCH_H
#define VRAMTRACE_MATCH_H

#include "mangohud.h"

struct match {
	int64_t start; /* of the log, in the time of the frames that were found */
	int64_t uncertainty; /* either way */
};

/* False if no start fits, or if those that fit are further apart than a log's name could be off. */
bool match_rhythm(const struct frame_log *log, const struct frame_log *found, struct match *match);

#endif
