// SPDX-License-Identifier: GPL-2.0-only
#include "analysis.h"

#include <errno.h>
#include <inttypes.h>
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
	return 0;
}

static int take_play(void *self, const struct model *model, const struct event *event,
		     const char *text, struct failure *why)
{
	play_add(self, model, event);
	return 0;
}

static int take_moves(void *self, const struct model *model, const struct event *event,
		      const char *text, struct failure *why)
{
	frames_add(self, model, event);
	return 0;
}

static int find_blame(struct analysis *analysis, struct failure *why)
{
	static const struct view view = { .event = take_play };
	struct blame *blame = &analysis->blame;
	int err;

	blame_choose(blame, &analysis->replay.model);
	if (!blame->subject)
		return 0;
	play_start(&analysis->play, blame->subject);
	err = replay_again(&analysis->replay, &view, &analysis->play, why);
	if (err)
		return err;
	play_finish(&analysis->play);
	blame_explain(blame, &analysis->replay.model, &analysis->play);
	return 0;
}

static int find_frames(struct analysis *analysis, const char *log,
		       const struct alignment *alignment, struct failure *why)
{
	static const struct view view = { .event = take_moves };
	struct frames *frames = &analysis->frames;

	if (!log) {
		frames_borrow(frames, &analysis->play);
		return 0;
	}
	return frames_load(frames, log, alignment, &analysis->replay.recording.info, &analysis->play, why) ?:
		       replay_again(&analysis->replay, &view, frames, why);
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

	if (!frames->is_logged) {
		char slow[96] = "None of them";

		if (frames->slow)
			snprintf(slow, sizeof(slow), "Moves held %zu of the %zu that",
				 frames->slow_near_moves, frames->slow);
		snprintf(analysis->frame_summary, sizeof(analysis->frame_summary),
			 "The jobs of %s show %zu frames, with a median of %s. %s took %s or more.",
			 analysis->blame.subject->process->label, frames->log.count,
			 duration_format(frames->log.median).text, slow,
			 duration_format(frames->slow_from).text);
		return;
	}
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
	add_caveat(
		analysis, model->lost_events,
		"Events were lost. Bytes moved are exact, but ping-pong and lost time may be too "
		"low. Record with a larger --ring-size.");
	add_caveat(analysis, filter_names_processes(&model->filter) || model->filter.device,
		   "A filter is in force, so the figures leave out other processes or GPUs.");
	add_caveat(
		analysis, !model->timed,
		"The recording has no GPU jobs, so lost time is unknown. An older vramtrace made it, "
		"or the kernel lacks the scheduler's tracepoints.");
	add_caveat(
		analysis, analysis->play.cut_short,
		"There are too many frames or delays to list, so the last are left out. The sums have all.");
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

	if (err)
		return err;
	timeline_start(&analysis->timeline, info->duration);
	err = replay_run(&analysis->replay, &view, analysis, why) ?:
		      check_selection(analysis, why)		  ?:
		      find_blame(analysis, why)			  ?:
		      find_frames(analysis, frames, alignment, why);
	if (err)
		return err;

	timeline_finish(&analysis->timeline, &analysis->replay.model);
	verdict_reach(&analysis->verdict, &analysis->replay.model);
	blame_amend(&analysis->blame, &analysis->verdict);
	describe_setting(analysis);
	if (analysis->frames.log.count) {
		frames_finish(&analysis->frames);
		describe_frames(analysis);
	}
	list_caveats(analysis);
	return 0;
}

void analysis_free(struct analysis *analysis)
{
	frames_free(&analysis->frames);
	play_free(&analysis->play);
	timeline_free(&analysis->timeline);
	replay_close(&analysis->replay);
}

size_t list_slow_frames(const struct analysis *analysis, size_t indexes[SLOW_FRAMES_LISTED])
{
	const struct frames *frames = &analysis->frames;
	const struct frame *all = frames->log.frames;
	size_t count = 0;

	for (size_t i = 0; i < frames->log.count; i++) {
		size_t at = count;

		if (!frame_is_slow(frames, i) || !frame_nearby(frames, i).moved_bytes)
			continue;
		count += count < SLOW_FRAMES_LISTED;
		for (; at && all[indexes[at - 1]].length < all[i].length; at--)
			if (at < SLOW_FRAMES_LISTED)
				indexes[at] = indexes[at - 1];
		if (at < SLOW_FRAMES_LISTED)
			indexes[at] = i;
	}
	return count;
}

struct chain_text describe_delay(const struct model *model, const struct delay_record *delay)
{
	static const char *const subjects[DELAYS] = { "A call was blocked", "A job waited",
						      "ROCm's queues stood still" };
	const char *held = subjects[delay->how];
	struct unit_text length = duration_format(delay->span.end - delay->span.start);
	struct chain_text chain;

	if (!delay->size)
		snprintf(chain.text, sizeof(chain.text),
			 "%s for %s behind the move of a buffer that has since been freed.", held,
			 length.text);
	else
		snprintf(chain.text, sizeof(chain.text),
			 "%s for %s behind moves. The last took #%" PRIu64
			 " of %s, %s, to %s: it was %s, on behalf of %s.",
			 held, length.text, delay->buffer,
			 model_process(model, delay->owner)->label, size_format(delay->size).text,
			 place_names[delay->place], cause_meanings[delay->cause],
			 model_process(model, delay->actor)->label);
	return chain;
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
	struct text_table table = { .columns = columns };
	size_t slow[SLOW_FRAMES_LISTED], count = list_slow_frames(analysis, slow);

	for (size_t i = 0; i < count; i++) {
		const struct frame *frame = &frames->log.frames[slow[i]];
		struct nearby nearby = frame_nearby(frames, slow[i]);

		text_table_add_row(&table, false);
		text_table_add(&table, frame->end, "%.3f s", (double)frame->end / NSEC_PER_SEC);
		text_table_add_time(&table, frame->length);
		text_table_add_size(&table, nearby.moved_bytes);
		text_table_add_text(&table, cause_names[nearby.cause]);
		text_table_add_text(&table, model_process(model, nearby.owner)->label);
		text_table_add_text(&table, model_process(model, nearby.actor)->label);
	}
	return table;
}
