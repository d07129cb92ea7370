// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <sys/mman.h>

#include "frame_log.h"
#include "state.h"

struct frame_log *frame_log_create(void)
{
	void *log = mmap(NULL, sizeof(struct frame_log), PROT_READ | PROT_WRITE,
			 MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

	return log == MAP_FAILED ? NULL : log;
}

void frame_log_destroy(struct frame_log *log)
{
	if (log)
		munmap(log, sizeof(*log));
}

void frame_log_add(struct frame_log *log, int client, uint64_t end, uint64_t time)
{
	uint64_t index = log->count++;

	if (index >= MAX_LOGGED_FRAMES)
		return;
	log->frames[index].time = time;
	log->frames[index].client = client;
	log->frames[index].end = end;
}

const struct logged_frame *frame_log_next(const struct frame_log *log, struct frame_window window,
					  const struct logged_frame *previous)
{
	const struct logged_frame *last = log->frames + min_u64(log->count, MAX_LOGGED_FRAMES);

	for (const struct logged_frame *frame = previous ? previous + 1 : log->frames; frame < last;
	     frame++) {
		uint64_t end = frame->end;

		if (end && end >= window.from && end < window.to && frame->client == window.client)
			return frame;
	}
	return NULL;
}

static int compare_times(const void *left, const void *right)
{
	uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;

	return (a > b) - (a < b);
}

struct frame_stats frame_log_stats(const struct frame_log *log, struct frame_window window)
{
	struct frame_stats stats = { TIME_UNKNOWN, TIME_UNKNOWN, TIME_UNKNOWN };
	uint64_t most = log->count, count = 0, sum = 0;
	const struct logged_frame *frame = NULL;
	uint64_t *times = most <= MAX_LOGGED_FRAMES ? malloc((most + 1) * sizeof(*times)) : NULL;

	while (times && count < most && (frame = frame_log_next(log, window, frame))) {
		times[count++] = frame->time;
		sum += frame->time;
	}
	if (count) {
		qsort(times, count, sizeof(*times), compare_times);
		/* The 99th percentile is the shortest time that 99% of the frames keep to. */
		stats = (struct frame_stats){ sum / count, times[(99 * count + 99) / 100 - 1],
					      times[count - 1] };
	}
	free(times);
	return stats;
}
