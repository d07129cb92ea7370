/* SPDX-License-Identifier: GPL-2.0-only */
/* Every frame that any client has completed, in shared memory, and statistics over them. */
#ifndef VRAMLOAD_FRAME_LOG_H
#define VRAMLOAD_FRAME_LOG_H

#include <stdatomic.h>
#include <stdint.h>

#define MAX_LOGGED_FRAMES 4000000
/* For a time that could not be measured. */
#define TIME_UNKNOWN UINT64_MAX

struct logged_frame {
	_Atomic uint64_t end; /* written last, so 0 marks an entry that is not ready */
	uint64_t time : 56;
	uint64_t client : 8;
};

struct frame_log {
	_Atomic uint64_t count; /* above MAX_LOGGED_FRAMES once frames have been lost */
	struct logged_frame frames[MAX_LOGGED_FRAMES];
};

/* The frames of one client that ended from @from until before @to. */
struct frame_window {
	int client;
	uint64_t from, to;
};

struct frame_stats {
	uint64_t mean, p99, worst;
};

/* Only the pages that frames fill take memory. Returns NULL and sets errno on failure. */
struct frame_log *frame_log_create(void);
void frame_log_destroy(struct frame_log *log);

void frame_log_add(struct frame_log *log, int client, uint64_t end, uint64_t time);

/* Returns the window's next frame after @previous, which is NULL at first; or NULL. */
const struct logged_frame *frame_log_next(const struct frame_log *log, struct frame_window window,
					  const struct logged_frame *previous);

/* All are TIME_UNKNOWN if the window has no frame, or may have lost some. */
struct frame_stats frame_log_stats(const struct frame_log *log, struct frame_window window);

#endif
