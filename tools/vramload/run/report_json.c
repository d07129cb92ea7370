// SPDX-License-Identifier: GPL-2.0-only
#include "lib/escape.h"
#include "lib/json.h"
#include "lib/must.h"
#include "run.h"

_Static_assert(TIME_UNKNOWN == BYTES_UNKNOWN && NEVER == BYTES_UNKNOWN, "all are printed as null");

static json *text(const char *raw)
{
	char escaped[sizeof(struct failure)];

	return json_text(escape_text(escaped, sizeof(escaped), raw));
}

static json *milliseconds(const struct run *run, double ms)
{
	char digits[32];

	snprintf(digits, sizeof(digits), "%.6f", ms);
	return run->sees_places ? must(json_object_new_double_s(ms, digits)) : NULL;
}

static json *span_json(const struct run *run, const struct span *span)
{
	json *object = json_new(NULL);

	json_put_number(object, "duration_ns", span->duration);
	json_put_number(object, "moved_bytes", span->moved[BY_KERNEL]);
	json_put_number(object, "bound_moved_bytes", span->moved[BY_FAIR_PLACEMENT]);
	json_put(object, "modelled_ms", milliseconds(run, span_ms(span, BY_KERNEL, run->card)));
	json_put(object, "bound_ms",
		 milliseconds(run, span_ms(span, BY_FAIR_PLACEMENT, run->card)));
	return object;
}

/* [end, time] for each frame, the end from the start of the run. */
static json *frame_log_json(const struct run *run, struct frame_window window)
{
	json *frames = json_new_array();
	const struct logged_frame *frame = NULL;

	while ((frame = frame_log_next(run->state->frame_log, window, frame))) {
		json *pair = must(json_object_new_array_ext(2));

		json_append(pair, json_number(frame->end - run->phases[0].opened_at));
		json_append(pair, json_number(frame->time));
		json_append(frames, pair);
	}
	return frames;
}

static json *client_json(const struct run *run, const struct phase_result *result, int i)
{
	const struct client_result *client = &result->clients[i];
	json *object = json_new(NULL);

	json_put_number(object, "allocated_bytes", client->allocated);
	json_put_number(object, "resident_bytes", client->resident);
	json_put_number(object, "spilled_bytes", client->spilled);
	json_put_number(object, "hot_spilled_bytes", client->hot_spilled);
	json_put_number(object, "frames", client->frames);
	json_put_number(object, "submit_ns", client->submit_ns);
	json_put(object, "modelled_ms",
		 milliseconds(run, span_client_ms(&result->tail, BY_KERNEL, i, run->card)));
	json_put(object, "bound_ms",
		 milliseconds(run, span_client_ms(&result->tail, BY_FAIR_PLACEMENT, i, run->card)));
	json_put_number(object, "mean_frame_ns", client->frame_stats.mean);
	json_put_number(object, "p99_frame_ns", client->frame_stats.p99);
	json_put_number(object, "worst_frame_ns", client->frame_stats.worst);
	json_put_number(object, "ideal_frame_ns", frame_times_ideal(client));
	if (run->reports_frames)
		json_put(object, "frame_log",
			 frame_log_json(run, (struct frame_window){ i, result->opened_at,
								    result->closed_at }));
	return object;
}

static json *verdict_json(const struct verdict *verdict)
{
	const struct expectation *e = verdict->expectation;
	json *object = json_new(NULL);

	json_put_number(object, "line", e->line);
	json_put(object, "text", text(e->text));
	json_put(object, "of", text(e->of_stock ? "stock" : "series"));
	json_put_bool(object, "met", verdict->met);
	json_put_number(object, "wanted", verdict->wanted);
	json_put_number(object, "found", verdict->found);
	json_put_number(object, "true_since_ns", verdict->true_since);
	return object;
}

static json *phase_json(const struct run *run, int index)
{
	const struct phase *phase = &run->scenario->phases[index];
	const struct phase_result *result = &run->phases[index];
	json *object = json_new(NULL);
	json *clients = json_new(NULL);
	json *verdicts = json_new_array();

	for (int i = 0; i < run->scenario->client_count; i++)
		json_put(clients, run->scenario->clients[i].name, client_json(run, result, i));
	for (int i = 0; i < phase->expectation_count; i++)
		json_append(verdicts, verdict_json(&result->verdicts[i]));

	json_put(object, "name", text(phase->name));
	json_put_number(object, "start_ns", result->opened_at - run->phases[0].opened_at);
	json_put(object, "whole", span_json(run, &result->whole));
	json_put(object, "tail", span_json(run, &result->tail));
	json_put_number(object, "last_move_ns", result->last_move);
	json_put_number(object, "created_bytes", result->created);
	json_put_number(object, "stall_bytes", result->stall);
	json_put(object, "clients", clients);
	json_put(object, "expectations", verdicts);
	return object;
}

void report_json(const struct run *run)
{
	static const char *const policies[] = { "absent", "off", "on" };
	json *object = json_new(NULL);
	json *phases = json_new_array();

	for (int i = 0; i < run->scenario->phase_count; i++)
		json_append(phases, phase_json(run, i));

	json_put(object, "scenario", text(run->scenario->path));
	json_put(object, "description", text(run->scenario->description));
	json_put(object, "device", text(run->device.gpu.address));
	json_put(object, "policy", text(policies[run->device.policy]));
	json_put(object, "card", text(run->card->name));
	json_put_bool(object, "timed", *run->device.timed_card);
	json_put_number(object, "vram_bytes", run->device.usable);
	json_put_bool(object, "passed", run_passed(run));
	json_put_number(object, "moved_bytes", run->moved);
	json_put_number(object, "data_errors", run->data_errors);
	json_put_number(object, "audits", run->audits);
	json_put_number(object, "counter_errors", run->counter_errors);
	json_put(object, "whole", span_json(run, &run->whole));
	json_put(object, "phases", phases);
	json_print(object, stdout);
}

void report_needs(const struct scenario *scenario)
{
	json *object = json_new(NULL);
	json *clients = json_new_array();
	bool load = false, display = false, kfd = false;

	for (int i = 0; i < scenario->client_count; i++) {
		json_append(clients, text(scenario->clients[i].name));
		load |= scenario->clients[i].has_load;
		display |= scenario->clients[i].displays;
		kfd |= client_uses_kfd(&scenario->clients[i]);
	}
	json_put(object, "clients", clients);
	json_put_number(object, "min_vram_bytes", scenario->min_vram ?: BYTES_UNKNOWN);
	json_put_number(object, "max_bar_bytes", scenario->max_bar ?: BYTES_UNKNOWN);
	json_put_number(object, "max_gtt_bytes", scenario->max_gtt ?: BYTES_UNKNOWN);
	json_put_bool(object, "load", load);
	json_put_bool(object, "display", display);
	json_put_bool(object, "kfd", kfd);
	json_put_bool(object, "checks_data", scenario->check_every != 0);
	json_print(object, stdout);
}
