// SPDX-License-Identifier: GPL-2.0-only
#include "analysis.h"

#include <errno.h>
#include <string.h>
#include <time.h>

#include "vramtrace/format/model_tables.h"
#include "lib/must.h"
#include "vramtrace/model/names.h"

static int take_event(void *self, const struct model *model, const struct event *event,
		      const char *text, struct failure *why)
{
	struct study *study = self;

	timeline_add(&study->timeline, model, event);
	if (study->frames.log.count)
		frames_add(&study->frames, model, event);
	return 0;
}

static void describe_setting(struct study *study)
{
	const struct recording_info *info = &study->replay.recording.info;
	time_t local = info->started / (int64_t)NSEC_PER_SEC + info->utc_offset;
	char date[32] = "";
	struct tm parts;

	if (gmtime_r(&local, &parts))
		strftime(date, sizeof(date), "%Y-%m-%d %H:%M:%S", &parts);
	escape_text(study->title, sizeof(study->title), basename(study->replay.recording.path));
	snprintf(study->setting, sizeof(study->setting), "%s from %s, on Linux %s (%s)",
		 duration_format(info->duration).text, date, info->kernel,
		 kernel_kind(&study->replay.model));
}

static void describe_frames(struct study *study)
{
	const struct frames *frames = &study->frames;

	snprintf(study->frame_summary, sizeof(study->frame_summary),
		 "Of %zu frames, %zu were slow (%s or more; the median is %s), and %zu of those "
		 "coincide with moves. So do %.0f%% of all frames, as the two clocks agree only to "
		 "within %s.",
		 frames->log.count, frames->slow, duration_format(frames->slow_from).text,
		 duration_format(frames->log.median).text, frames->slow_near_moves,
		 100.0 * frames->near_moves / frames->log.count,
		 duration_format(frames->uncertainty).text);
}

static void add_caveat(struct study *study, bool applies, const char *text)
{
	if (applies)
		study->caveats[study->caveat_count++] = text;
}

static void list_caveats(struct study *study)
{
	const struct model *model = &study->replay.model;

	add_caveat(study, !study->replay.recording.info.complete,
		   "The recorder was interrupted or is still running. Up to a second is missing.");
	add_caveat(study, model->lost_events,
		   "Events were lost. Bytes moved are exact, but ping-pong and stalls may be too "
		   "low. Record with a larger --ring-size.");
	add_caveat(study, filter_names_processes(&model->filter) || model->filter.device,
		   "A filter is in force, so the figures leave out other processes or GPUs.");
	add_caveat(study, study->frames.log.sampled,
		   "The frame log has only samples, and misses spikes. Set log_interval=0.");
	add_caveat(study, study->frames.log.cut_short,
		   "The frame log's last line is incomplete, and was left out.");
	add_caveat(study, study->frames.outside, "Frames outside the recording were left out.");
}

static int check_selection(const struct study *study, struct failure *why)
{
	const struct model *model = &study->replay.model;
	struct list accounts;

	need_memory(model_accounts(model, NULL, &accounts));
	free(accounts.items);
	if (filter_names_processes(&model->filter) && !accounts.count)
		return failure_set(why, ESRCH, "no process in %s matches the filter",
				   study->replay.recording.path);
	return 0;
}

int study_make(struct study *study, const char *path, const struct session_options *options,
	       const char *frames, const struct alignment *alignment, struct failure *why)
{
	static const struct view view = { .event = take_event };
	const struct recording_info *info = &study->replay.recording.info;
	int err;

	*study = (struct study){};
	err = replay_open(&study->replay, path, options, why);
	if (!err && frames)
		err = frames_load(&study->frames, frames, alignment, info, why);
	if (err)
		return err;
	timeline_start(&study->timeline, info->duration);
	err = replay_run(&study->replay, &view, study, why) ?: check_selection(study, why);
	if (err)
		return err;

	timeline_finish(&study->timeline, &study->replay.model);
	verdict_reach(&study->verdict, &study->replay.model);
	describe_setting(study);
	if (frames) {
		frames_finish(&study->frames);
		describe_frames(study);
	}
	list_caveats(study);
	return 0;
}

void study_free(struct study *study)
{
	frames_free(&study->frames);
	timeline_free(&study->timeline);
	replay_close(&study->replay);
}

static int by_length(const void *left, const void *right)
{
	const struct frame *a = *(const void *const *)left, *b = *(const void *const *)right;

	return DESCENDING(a->length, b->length) ?: ASCENDING(a->end, b->end);
}

struct grid grid_of_slow_frames(const struct study *study)
{
	static const struct column columns[] = {
		{ .title = "AT" },
		{ .title = "FRAME TIME" },
		{ .title = "MOVED NEARBY" },
		{ .title = "LAST MOVE", .is_text = true },
		{ .title = "OWNER", .is_text = true },
		{ .title = "FOR", .is_text = true },
		{},
	};
	const struct model *model = &study->replay.model;
	const struct frames *frames = &study->frames;
	struct list slow = { .items = must(calloc(frames->slow + 1, sizeof(*slow.items))) };
	struct grid grid = { .columns = columns };

	for (size_t i = 0; i < frames->log.count; i++)
		if (frame_is_slow(frames, i) && frames->nearby[i].moved_bytes)
			slow.items[slow.count++] = &frames->log.frames[i];
	qsort(slow.items, slow.count, sizeof(*slow.items), by_length);

	for (size_t i = 0; i < slow.count && i < SLOW_FRAMES_LISTED; i++) {
		const struct frame *frame = slow.items[i];
		const struct nearby *nearby = &frames->nearby[frame - frames->log.frames];

		grid_add_row(&grid, false);
		grid_add(&grid, frame->end, "%.3f s", (double)frame->end / NSEC_PER_SEC);
		grid_add_time(&grid, frame->length);
		grid_add_size(&grid, nearby->moved_bytes);
		grid_add_text(&grid, cause_names[nearby->cause]);
		grid_add_text(&grid, model_process(model, nearby->owner)->label);
		grid_add_text(&grid, model_process(model, nearby->actor)->label);
	}
	free(slow.items);
	return grid;
}
