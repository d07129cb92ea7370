/* SPDX-License-Identifier: GPL-2.0-only */
/* Lays a MangoHud log over the frames that were found in the jobs, by their slowest frames. */
#ifndef VRAMTRACE_MATCH_H
#define VRAMTRACE_MATCH_H

#include "mangohud.h"

/* Finds when @log began, in the time of @found. False if no time fits, or several do. */
bool match_rhythm(const struct frame_log *log, const struct frame_log *found, int64_t *start);

#endif
