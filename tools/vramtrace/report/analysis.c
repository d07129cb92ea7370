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
	struct analysis *analysis = self;

	timeline_add(&analysis->timeline, model, event);
	if (analysis->frames.log.count)
		frames_add(&analysis->frames, model, event);
	return 0;
}

static void describe_setting(struct analysis *analysis)
{
	const struct recording_info *info = &analysis->replay.recording.info;
	time_t local = info->started / (int64_t)NSEC_PER_SEC + info->utc_offset;
	char date[32] = "";
	struct tm parts;

	if (gmtime_r(&local, &parts))
		strftime(date, sizeof(date), "%Y-%m-%d %H:%M:%S", &parts);
	escape_name(analysis->title, sizeof(analysis->title),
		    basename(analysis->replay.recording.path));
	snprintf(analysis->setting, sizeof(analysis->setting), "%s from %s, on Linux %s (%s)",
		 duration_format(info->duration).text, date, info->kernel,
		 kernel_kind(&analysis->replay.model));
}

static void describe_frames(struct analysis *analysis)
{
	const struct frames *frames = &analysis->frames;

	snprintf(analysis->frame_summary, sizeof(analysis->frame_summary),
		 "Of %zu frames, %zu were slow (%s or more; the median is %s), and %zu of those "
		 "coincide with moves. So do %.0f%% of all frames, as the two clocks agree only to "
		 "within %s.",
		 frames->log.count, frames->slow, duration_format(frames->slow_from).text,
		 duration_format(frames->log.median).text, frames->slow_near_moves,
		 100.0 * frames->near_moves / frames->log.count,
		 duration_format(frames->uncertainty).text);
}

static void add_caveat(struct analysis *analysis, bool applies, const char *text)
{
	if (applies)
		analysis->caveats[analysis->caveat_count++] = text;
}

static void list_caveats(struct analysis *analysis)
{
	const struct model *model = &analysis->replay.model;

	add_caveat(
		analysis, !analysis->replay.recording.info.complete,
		"The recorder was interrupted or is still running. Whatever happened after its last "
		"save is missing, however long it went on.");
	add_caveat(analysis, model->lost_events,
		   "Events were lost. Bytes moved are exact, but ping-pong and stalls may be too "
		   "low. Record with a larger --ring-size.");
	add_caveat(analysis, filter_names_processes(&model->filter) || model->filter.device,
		   "A filter is in force, so the figures leave out other processes or GPUs.");
	add_caveat(analysis, analysis->frames.log.sampled,
		   "The frame log has only samples, and misses spikes. Set log_interval=0.");
	add_caveat(analysis, analysis->frames.log.cut_short,
		   "The frame log's last line is incomplete, and was left out.");
	add_caveat(analysis, analysis->frames.outside,
		   "Frames outside the recording were left out.");
}

static int check_selection(const struct analysis *analysis, struct failure *why)
{
	const struct model *model = &analysis->replay.model;
	struct list accounts;

	need_memory(model_accounts(model, NULL, &accounts));
	free(accounts.items);
	if (filter_names_processes(&model->filter) && !accounts.count)
		return failure_set(why, ESRCH, "no process in %s matches the filter",
				   analysis->replay.recording.path);
	return 0;
}

int analysis_make(struct analysis *analysis, const char *path, const struct filter *filter,
		  uint64_t window, const char *frames, const struct alignment *alignment,
		  struct failure *why)
{
	static const struct view view = { .event = take_event };
	const struct recording_info *info = &analysis->replay.recording.info;
	int err;

	*analysis = (struct analysis){};
	err = replay_open(&analysis->replay, path, filter, window, why);
	if (!err && frames)
		err = frames_load(&analysis->frames, frames, alignment, info, why);
	if (err)
		return err;
	timeline_start(&analysis->timeline, info->duration);
	err = replay_run(&analysis->replay, &view, analysis, why) ?: check_selection(analysis, why);
	if (err)
		return err;

	timeline_finish(&analysis->timeline, &analysis->replay.model);
	verdict_reach(&analysis->verdict, &analysis->replay.model);
	describe_setting(analysis);
	if (frames) {
		frames_finish(&analysis->frames);
		describe_frames(analysis);
	}
	list_caveats(analysis);
	return 0;
}

void analysis_free(struct analysis *analysis)
{
	frames_free(&analysis->frames);
	timeline_free(&analysis->timeline);
	replay_close(&analysis->replay);
}

static int by_length(const void *left, const void *right)
{
	const struct frame *a = *(const void *const *)left, *b = *(const void *const *)right;

	return DESCENDING(a->length, b->length) ?: ASCENDING(a->end, b->end);
}

struct text_table table_of_slow_frames(const struct analysis *analysis)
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
	const struct model *model = &analysis->replay.model;
	const struct frames *frames = &analysis->frames;
	struct list slow = { .items = must(calloc(frames->slow + 1, sizeof(*slow.items))) };
	struct text_table table = { .columns = columns };

	for (size_t i = 0; i < frames->log.count; i++)
		if (frame_is_slow(frames, i) && frames->nearby[i].moved_bytes)
			slow.items[slow.count++] = &frames->log.frames[i];
	qsort(slow.items, slow.count, sizeof(*slow.items), by_length);

	for (size_t i = 0; i < slow.count && i < SLOW_FRAMES_LISTED; i++) {
		const struct frame *frame = slow.items[i];
		const struct nearby *nearby = &frames->nearby[frame - frames->log.frames];

		text_table_add_row(&table, false);
		text_table_add(&table, frame->end, "%.3f s", (double)frame->end / NSEC_PER_SEC);
		text_table_add_time(&table, frame->length);
		text_table_add_size(&table, nearby->moved_bytes);
		text_table_add_text(&table, cause_names[nearby->cause]);
		text_table_add_text(&table, model_process(model, nearby->owner)->label);
		text_table_add_text(&table, model_process(model, nearby->actor)->label);
	}
	free(slow.items);
	return table;
}
