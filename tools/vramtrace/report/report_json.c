// SPDX-License-Identifier: GPL-2.0-only
#include "lib/must.h"
#include "vramtrace/model/names.h"
#include "analysis.h"

#define SLOW_FRAMES_MAX 10000

static void put_findings(json *object, const struct verdict *verdict)
{
	json *array;

	json_put_text(object, "verdict", verdict_names[verdict->findings[0].kind]);
	array = json_put_array(object, "findings");
	for (size_t i = 0; i < verdict->count; i++) {
		json *item = json_append(array, json_new(NULL));

		json_put_text(item, "kind", verdict_names[verdict->findings[i].kind]);
		json_put_text(item, "headline", verdict->findings[i].headline);
		json_put_text(item, "evidence", verdict->findings[i].evidence);
		json_put_text(item, "advice", verdict->findings[i].advice);
	}
}

static json *json_of_blame(const struct blame *blame)
{
	json *object = json_new(NULL);

	json_put_text(object, "sentence", blame->sentence);
	json_put_bool(object, "vram_is_cause", blame->is_vram);
	json_put(object, "subject", json_of_process(blame->subject->process));
	json_put(object, "victim",
		 blame->is_vram ? json_of_process(blame->subject->process) : NULL);
	json_put(object, "culprit", blame->culprit ? json_of_process(blame->culprit) : NULL);
	json_put_text(object, "remedy", remedy_names[blame->remedy]);
	return object;
}

static void put_loss(json *object, const struct model *model, const struct frames *frames,
		     size_t index)
{
	struct frame_loss loss = play_loss(frames->play, &frames->log.frames[index]);
	bool known = frames->play->subject;

	json_put_number(object, "blocked_ns", known ? loss.delay_ns[DELAY_BLOCKED] : TIME_UNKNOWN);
	json_put_number(object, "waiting_ns", known ? loss.delay_ns[DELAY_WAITING] : TIME_UNKNOWN);
	json_put_number(object, "stopped_ns",
			known && model->sees_stops ? loss.delay_ns[DELAY_STOPPED] : TIME_UNKNOWN);
	json_put_number(object, "slowed_ns",
			frames->play->knows_slowed ? loss.slowed_ns : TIME_UNKNOWN);
}

static void put_frames(json *object, const struct model *model, const struct frames *frames)
{
	json *array;

	json_put_text(object, "source", frames->is_logged ? "mangohud" : "jobs");
	json_put_bool(object, "matched", frames->matched);
	json_put_number(object, "count", frames->log.count);
	json_put_number(object, "median_ns", frames->log.median);
	json_put(object, "start_ns", must(json_object_new_int64(frames->start)));
	json_put_number(object, "uncertainty_ns", frames->uncertainty);
	json_put_bool(object, "sampled", frames->log.sampled);
	json_put_number(object, "near_moves", frames->near_moves);
	json_put_number(object, "slow", frames->slow);
	json_put_number(object, "slow_near_moves", frames->slow_near_moves);

	array = json_put_array(object, "slow_frames");
	for (size_t i = 0; i < frames->log.count; i++) {
		struct nearby nearby = frame_is_slow(frames, i) ? frame_nearby(frames, i) :
								  (struct nearby){};
		json *item;

		if (!nearby.moved_bytes || json_object_array_length(array) == SLOW_FRAMES_MAX)
			continue;
		item = json_append(array, json_new(NULL));
		json_put_number(item, "time_ns", frames->log.frames[i].end);
		json_put_number(item, "frametime_ns", frames->log.frames[i].length);
		json_put_number(item, "moved_bytes", nearby.moved_bytes);
		json_put_text(item, "cause", cause_names[nearby.cause]);
		json_put(item, "owner", json_of_process(model_process(model, nearby.owner)));
		json_put(item, "actor", json_of_process(model_process(model, nearby.actor)));
		put_loss(item, model, frames, i);
	}
}

json *report_json(const struct analysis *analysis)
{
	const struct recording_info *info = &analysis->replay.recording.info;
	const struct model *model = &analysis->replay.model;
	json *object = json_of_summary(model), *array;
	const struct buffer *buffer;
	struct list worst;

	json_put(object, "blame", analysis->blame.subject ? json_of_blame(&analysis->blame) : NULL);
	put_findings(object, &analysis->verdict);
	json_put_text(object, "kernel_release", info->kernel);
	json_put_number(object, "started_ns", info->started);
	json_put_bool(object, "complete", info->complete);
	json_put_number(object, "events", model->events);
	json_put_number(object, "mean_evicted_bytes", analysis->timeline.mean_evicted);

	array = json_put_array(object, "caveats");
	for (size_t i = 0; i < analysis->caveat_count; i++)
		json_append(array, json_text(analysis->caveats[i]));
	array = json_put_array(object, "worst_buffers");
	need_memory(model_worst_buffers(model, NULL, true, &worst));
	list_for_each_entry(buffer, &worst)
		json_append(array, json_of_buffer(model, buffer));
	free(worst.items);

	if (analysis->frames.log.count)
		put_frames(json_put(object, "frames", json_new(NULL)), model, &analysis->frames);
	return object;
}
