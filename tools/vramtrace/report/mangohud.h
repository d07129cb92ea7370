/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads MangoHud's frame logs, from version 0.5.1 on. */
#ifndef VRAMTRACE_MANGOHUD_H
#define VRAMTRACE_MANGOHUD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lib/failure.h"
#include "lib/units.h"

#define MANGOHUD_SIZE_MAX (256 * MIB)

/* In ns. */
struct frame {
	int64_t end; /* from the start of the log; never decreases */
	int64_t length;
};

struct frame_log {
	struct frame *frames; /* the caller frees them */
	size_t count; /* at least 1 */
	int64_t median; /* length */
	bool sampled; /* log_interval was not 0, so frames are missing */
	bool cut_short; /* the last line was incomplete, and left out */
};

/* @log has at least one frame. */
int64_t median_length(const struct frame_log *log);

/* @text is as text_decode() leaves it, and is cut up. Messages start with @name. */
int mangohud_parse(char *text, const char *name, struct frame_log *log, struct failure *why);
int mangohud_read(const char *path, struct frame_log *log, struct failure *why);

/* The local time in "PROGRAM_YYYY-MM-DD_HH-MM-SS.csv", as seconds from 1970 were it UTC. */
bool mangohud_start_time(const char *path, int64_t *seconds);

#endif
