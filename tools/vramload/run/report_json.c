// SPDX-License-Identifier: GPL-2.0-only
#include <json.h>

#include "lib/escape.h"
#include "run.h"

#define put json_object_object_add

static json_object *text(const char *raw)
{
	char escaped[sizeof(struct failure)];

	return json_object_new_string(escape_text(escaped, sizeof(escaped), raw));
}

/* null for BYTES_UNKNOWN, TIME_UNKNOWN and NEVER. */
static json_object *number(uint64_t value)
{
	return value == UINT64_MAX ? NULL : json_object_new_uint64(value);
}

static json_object *milliseconds(const struct run *run, double ms)
{
	char digits[32];

	snprintf(digits, sizeof(digits), "%.6f", ms);
	return run->sees_places ? json_object_new_double_s(ms, digits) : NULL;
}

static json_object *span_json(const struct run *run, const struct span *span)
{
	json_object *object = json_object_new_object();

	put(object, "duration_ns", number(span->duration));
	put(object, "moved_bytes", number(span->moved[BY_KERNEL]));
	put(object, "bound_moved_bytes", number(span->moved[BY_FAIR_PLACEMENT]));
	put(object, "modelled_ms", milliseconds(run, span_ms(span, BY_KERNEL, run->card)));
	put(object, "bound_ms", milliseconds(run, span_ms(span, BY_FAIR_PLACEMENT, run->card)));
	return object;
}

/* [end, time] for each frame, the end from the start of the run. */
static json_object *frame_log_json(const struct run *run, struct frame_window window)
{
	json_object *frames = json_object_new_array();
	const struct logged_frame *frame = NULL;

	while ((frame = frame_log_next(run->state->frame_log, window, frame))) {
		json_object *pair = json_object_new_array_ext(2);

		json_object_array_add(pair, number(frame->end - run->phases[0].opened_at));
		json_object_array_add(pair, number(frame->time));
		json_object_array_add(frames, pair);
	}
	return frames;
}

static json_object *client_json(const struct run *run, const struct phase_result *result, int i)
{
	const struct client_result *client = &result->clients[i];
	json_object *object = json_object_new_object();

	put(object, "allocated_bytes", number(client->allocated));
	put(object, "resident_bytes", number(client->resident));
	put(object, "spilled_bytes", number(client->spilled));
	put(object, "hot_spilled_bytes", number(client->hot_spilled));
	put(object, "frames", number(client->frames));
	put(object, "submit_ns", number(client->submit_ns));
	put(object, "modelled_ms",
	    milliseconds(run, span_client_ms(&result->tail, BY_KERNEL, i, run->card)));
	put(object, "bound_ms",
	    milliseconds(run, span_client_ms(&result->tail, BY_FAIR_PLACEMENT, i, run->card)));
	put(object, "mean_frame_ns", number(client->frame_stats.mean));
	put(object, "p99_frame_ns", number(client->frame_stats.p99));
	put(object, "worst_frame_ns", number(client->frame_stats.worst));
	put(object, "ideal_frame_ns", number(frame_times_ideal(client)));
	if (run->reports_frames)
		put(object, "frame_log",
		    frame_log_json(run, (struct frame_window){ i, result->opened_at,
							       result->closed_at }));
	return object;
}

static json_object *verdict_json(const struct verdict *verdict)
{
	const struct expectation *e = verdict->expectation;
	json_object *object = json_object_new_object();

	put(object, "line", number(e->line));
	put(object, "text", text(e->text));
	put(object, "of", text(e->of_stock ? "stock" : "series"));
	put(object, "met", json_object_new_boolean(verdict->met));
	put(object, "wanted", number(verdict->wanted));
	put(object, "found", number(verdict->found));
	put(object, "true_since_ns", number(verdict->true_since));
	return object;
}

static json_object *phase_json(const struct run *run, int index)
{
	const struct phase *phase = &run->scenario->phases[index];
	const struct phase_result *result = &run->phases[index];
	json_object *object = json_object_new_object();
	json_object *clients = json_object_new_object();
	json_object *verdicts = json_object_new_array();

	for (int i = 0; i < run->scenario->client_count; i++)
		put(clients, run->scenario->clients[i].name, client_json(run, result, i));
	for (int i = 0; i < phase->expectation_count; i++)
		json_object_array_add(verdicts, verdict_json(&result->verdicts[i]));

	put(object, "name", text(phase->name));
	put(object, "start_ns", number(result->opened_at - run->phases[0].opened_at));
	put(object, "whole", span_json(run, &result->whole));
	put(object, "tail", span_json(run, &result->tail));
	put(object, "last_move_ns", number(result->last_move));
	put(object, "created_bytes", number(result->created));
	put(object, "stall_bytes", number(result->stall));
	put(object, "clients", clients);
	put(object, "expectations", verdicts);
	return object;
}

static void print(json_object *object)
{
	puts(json_object_to_json_string_ext(object, JSON_C_TO_STRING_NOSLASHESCAPE));
	json_object_put(object);
}

void report_json(const struct run *run)
{
	static const char *const policies[] = { "absent", "off", "on" };
	json_object *object = json_object_new_object();
	json_object *phases = json_object_new_array();

	for (int i = 0; i < run->scenario->phase_count; i++)
		json_object_array_add(phases, phase_json(run, i));

	put(object, "scenario", text(run->scenario->path));
	put(object, "description", text(run->scenario->description));
	put(object, "device", text(run->device.gpu.address));
	put(object, "policy", text(policies[run->device.policy]));
	put(object, "card", text(run->card->name));
	put(object, "timed", json_object_new_boolean(*run->device.timed_card));
	put(object, "vram_bytes", number(run->device.usable));
	put(object, "passed", json_object_new_boolean(run_passed(run)));
	put(object, "moved_bytes", number(run->moved));
	put(object, "data_errors", number(run->data_errors));
	put(object, "audits", number(run->audits));
	put(object, "counter_errors", number(run->counter_errors));
	put(object, "whole", span_json(run, &run->whole));
	put(object, "phases", phases);
	print(object);
}

void report_needs(const struct scenario *scenario)
{
	json_object *object = json_object_new_object();
	json_object *clients = json_object_new_array();
	bool load = false, display = false;

	for (int i = 0; i < scenario->client_count; i++) {
		json_object_array_add(clients, text(scenario->clients[i].name));
		load |= scenario->clients[i].has_load;
		display |= scenario->clients[i].displays;
	}
	put(object, "clients", clients);
	put(object, "min_vram_bytes", number(scenario->min_vram ?: BYTES_UNKNOWN));
	put(object, "max_bar_bytes", number(scenario->max_bar ?: BYTES_UNKNOWN));
	put(object, "max_gtt_bytes", number(scenario->max_gtt ?: BYTES_UNKNOWN));
	put(object, "load", json_object_new_boolean(load));
	put(object, "display", json_object_new_boolean(display));
	put(object, "checks_data", json_object_new_boolean(scenario->check_every != 0));
	print(object);
}
