// SPDX-License-Identifier: GPL-2.0-only
#include "frames.h"

#include <errno.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "lib/must.h"
#include "match.h"
#include "vramtrace/model/query.h"

#define SECOND ((int64_t)NSEC_PER_SEC)
/* A frame is slow at twice the median, if that is a delay that one could notice. */
#define SLOW_FACTOR 2
#define SLOW_MARGIN ((int64_t)(4 * NSEC_PER_MSEC))

static size_t count_within(const struct frame_log *log, int64_t start, int64_t duration)
{
	size_t count = 0;

	for (size_t i = 0; i < log->count; i++)
		count += log->frames[i].end + start >= 0 && log->frames[i].end + start <= duration;
	return count;
}

/* MangoHud 0.6.8 names a log when it ends. The log does not say which version wrote it. */
static bool is_named_at_end(const struct frame_log *log, const char *path, int64_t named,
			    const struct recording_info *info)
{
	int64_t length = log->frames[log->count - 1].end, duration = info->duration;
	size_t as_start = count_within(log, named, duration);
	size_t as_end = count_within(log, named - length, duration);
	struct stat status;

	if (as_start != as_end)
		return as_end > as_start;
	return !stat(path, &status) && length > 4 * SECOND &&
	       llabs(status.st_mtime - info->started / SECOND - named / SECOND) <= 2;
}

static int align(struct frames *frames, const char *path, const struct alignment *alignment,
		 const struct recording_info *info, struct failure *why)
{
	int64_t local, apart;
	struct match match;

	if (alignment->has_start) {
		frames->start = alignment->start + alignment->offset;
		/* A copy runs on after its submission, and may delay the next frame. */
		frames->uncertainty = frames->log.median;
		return 0;
	}
	frames->matched = match_rhythm(&frames->log, &frames->play->log, &match);
	if (frames->matched) {
		frames->start = match.start + alignment->offset;
		/* The log has the CPU's times, and the GPU is a frame or two behind. */
		frames->uncertainty = match.uncertainty + 2 * frames->log.median;
		return 0;
	}
	if (!mangohud_start_time(path, &local))
		return failure_set(why, EINVAL,
				   "%s lacks the date and time that MangoHud puts in the name; say "
				   "when in the recording it began, as in --frames-start 12.5s",
				   path);
	/* The name has whole seconds, so take the middle of that second. */
	apart = local - info->utc_offset - info->started / SECOND;
	apart = MIN(MAX(apart, -(int64_t)TIME_MAX / SECOND), (int64_t)TIME_MAX / SECOND);
	frames->start = apart * SECOND - info->started % SECOND + SECOND / 2;
	if (is_named_at_end(&frames->log, path, frames->start, info))
		frames->start -= frames->log.frames[frames->log.count - 1].end;
	frames->start += alignment->offset;
	frames->uncertainty = SECOND / 2;
	return 0;
}

static void cut_to_recording(struct frames *frames, int64_t duration)
{
	struct frame_log *log = &frames->log;
	size_t kept = 0;

	for (size_t i = 0; i < log->count; i++) {
		struct frame frame = { log->frames[i].end + frames->start, log->frames[i].length };

		if (frame.end >= 0 && frame.end <= duration)
			log->frames[kept++] = frame;
	}
	frames->outside = log->count - kept;
	log->count = kept;
}

static int64_t slow_from(const struct frame_log *log)
{
	return MAX(SLOW_FACTOR * log->median, log->median + SLOW_MARGIN);
}

void frames_borrow(struct frames *frames, const struct play *play)
{
	*frames = (struct frames){ .log = play->log,
				   .play = play,
				   .slow_from = slow_from(&play->log) };
}

int frames_load(struct frames *frames, const char *path, const struct alignment *alignment,
		const struct recording_info *info, const struct play *play, struct failure *why)
{
	int err;

	*frames = (struct frames){ .play = play, .is_logged = true };
	err = mangohud_read(path, &frames->log, why) ?: align(frames, path, alignment, info, why);
	if (err)
		return err;
	cut_to_recording(frames, info->duration);
	if (!frames->log.count)
		return failure_set(
			why, ERANGE,
			"no frame of %s lies within the recording: the log began %s %s it; "
			"--frames-offset shifts the log",
			path, duration_format(llabs(frames->start)).text,
			frames->start < 0 ? "before" : "after the start of");
	frames->nearby = must(calloc(frames->log.count, sizeof(*frames->nearby)));
	frames->slow_from = slow_from(&frames->log);
	return 0;
}

/* A frame's bytes are the running total when its span closes, less that when it opened. */
static void advance(struct frames *frames, int64_t time)
{
	const struct frame *all = frames->log.frames;

	while (frames->opened < frames->log.count &&
	       all[frames->opened].end - all[frames->opened].length - frames->uncertainty <= time)
		frames->nearby[frames->opened++].moved_bytes = frames->so_far.moved_bytes;
	while (frames->closed < frames->opened &&
	       all[frames->closed].end + frames->uncertainty < time) {
		struct nearby *nearby = &frames->nearby[frames->closed++];
		uint64_t before = nearby->moved_bytes;

		*nearby = frames->so_far;
		nearby->moved_bytes -= before;
	}
}

void frames_add(struct frames *frames, const struct model *model, const struct event *event)
{
	/* When a lost move happened is not known. One that a process caused delays it too. */
	if (event->kind != EVENT_MOVE || !(event->flags & FLAG_COPIED) ||
	    !model_selects(model, event))
		return;
	advance(frames, event->time);
	frames->so_far.moved_bytes += event->bytes;
	frames->so_far.owner = event->owner;
	frames->so_far.actor = event->actor;
	frames->so_far.cause = event->cause;
}

bool frame_is_slow(const struct frames *frames, size_t index)
{
	return frames->log.frames[index].length >= frames->slow_from;
}

struct nearby frame_nearby(const struct frames *frames, size_t index)
{
	struct nearby nearby = {};
	struct frame_loss loss;

	if (frames->is_logged)
		return frames->nearby[index];
	loss = play_loss(frames->play, &frames->log.frames[index]);
	for (size_t i = 0; i < loss.count; i++)
		if (loss.delays[i].size)
			nearby = (struct nearby){ nearby.moved_bytes + loss.delays[i].size,
						  loss.delays[i].owner, loss.delays[i].actor,
						  loss.delays[i].cause };
	return nearby;
}

void frames_finish(struct frames *frames)
{
	if (frames->is_logged)
		advance(frames, INT64_MAX);
	for (size_t i = 0; i < frames->log.count; i++) {
		bool near = frame_nearby(frames, i).moved_bytes, slow = frame_is_slow(frames, i);

		frames->slow += slow;
		frames->near_moves += near;
		frames->slow_near_moves += slow && near;
	}
}

void frames_free(struct frames *frames)
{
	if (frames->is_logged)
		free(frames->log.frames);
	free(frames->nearby);
	*frames = (struct frames){};
}
