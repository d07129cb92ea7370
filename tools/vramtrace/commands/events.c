// SPDX-License-Identifier: GPL-2.0-only
/* vramtrace events: a line for each move, live or from a recording. */
#include <inttypes.h>
#include <stdlib.h>

#include "vramtrace/format/as_json.h"
#include "commands.h"
#include "lib/message.h"
#include "vramtrace/model/names.h"
#include "options.h"
#include "vramtrace/format/output.h"
#include "vramtrace/recording/replay.h"

#define FLUSH_PERIOD (250 * NSEC_PER_MSEC)

struct events_view {
	bool json;
	bool all;
	const char *path;
};

static bool is_shown(const struct events_view *view, const struct model *model,
		     const struct event *event)
{
	switch (event->kind) {
	case EVENT_LOST:
		return true;
	case EVENT_MOVE:
		return (view->all || event->flags & FLAG_COPIED || event->from == PLACE_VRAM) &&
		       model_selects(model, event);
	case EVENT_FAILURE:
		return model_selects(model, event);
	case EVENT_DELAY:
	case EVENT_DESTROY:
	case EVENT_PRIORITY:
	case EVENT_REFUSED:
	case EVENT_CLIENT:
		return view->all && model_selects(model, event);
	default:
		return false;
	}
}

static void print_move(const struct model *model, const struct event *event)
{
	printf(" %s -> %s", place_names[event->from], place_names[event->to]);
	if (event->actor != event->owner && event->actor != PROCESS_KERNEL)
		printf(" for %s", model_process(model, event->actor)->label);
	if (!(event->flags & FLAG_COPIED))
		fputs(", no copy", stdout);
	if (event->flags & FLAG_LIMITED)
		fputs(", over its limit", stdout);
	if (model->last_pingpong_bytes)
		fputs(", ping-pong", stdout);
}

static void print_stop(const struct model *model, const struct event *event)
{
	printf("%s stopped for %s", model_process(model, event->owner)->label,
	       duration_format(event->value).text);
	if (event->from != PLACE_VRAM)
		fputs(", while its pages in system memory moved", stdout);
	if (event->id)
		printf(", behind %s of #%" PRIu64, cause_names[event->priority],
		       (uint64_t)event->id);
	if (event->actor != event->owner && event->actor != PROCESS_KERNEL)
		printf(" for %s", model_process(model, event->actor)->label);
}

static void print_text(const struct model *model, const struct event *event)
{
	const char *owner = model_process(model, event->owner)->label;

	printf("%11.6f card%d %-8s ", (double)event->time / NSEC_PER_SEC, event->device,
	       event->kind == EVENT_MOVE ? cause_names[event->cause] : kind_names[event->kind]);
	if (event->kind == EVENT_LOST)
		printf("%" PRIu64 " events", (uint64_t)event->value);
	else if (event->kind == EVENT_CLIENT)
		printf("%s client %" PRIu64 " %s", owner, (uint64_t)event->id,
		       state_names[event->cause]);
	else if (event->kind == EVENT_DELAY && event->cause == DELAY_STOPPED)
		print_stop(model, event);
	else if (event->kind == EVENT_DELAY)
		printf("%s %s for %s, behind #%" PRIu64, owner, delay_names[event->cause],
		       duration_format(event->value).text, (uint64_t)event->id);
	else if (event->kind == EVENT_FAILURE)
		printf("%s could not %s for lack of memory", owner, call_names[event->cause]);
	else
		printf("%s #%" PRIu64 " %s", owner, (uint64_t)event->id,
		       size_format(event->bytes).text);

	if (event->kind == EVENT_MOVE)
		print_move(model, event);
	else if (event->kind == EVENT_PRIORITY)
		printf(" 0x%04x -> 0x%04x", (uint16_t)event->value, event->priority);
	else if (event->kind == EVENT_REFUSED)
		printf(": %s", refusal_meanings[event->cause]);
	else if (event->kind == EVENT_LOST && event->flags & FLAG_COPIED)
		printf(" that moved %s of %s", size_format(event->bytes).text, owner);
	putchar('\n');
}

static void put_move(json *object, const struct model *model, const struct event *event)
{
	json_put_text(object, "cause", cause_names[event->cause]);
	json_put_text(object, "from", place_names[event->from]);
	json_put_text(object, "to", place_names[event->to]);
	json_put(object, "actor", json_of_process(model_process(model, event->actor)));
	json_put_number(object, "moved_bytes", event->flags & FLAG_COPIED ? event->bytes : 0);
}

static void put_details(json *object, const struct model *model, const struct event *event)
{
	if (event->kind == EVENT_CLIENT) {
		json_put_number(object, "client", event->id);
		json_put_text(object, "state", state_names[event->cause]);
		return;
	}
	if (event->kind == EVENT_FAILURE) {
		json_put_text(object, "call", call_names[event->cause]);
		return;
	}
	json_put_number(object, "buffer", event->id);
	if (event->kind == EVENT_DELAY) {
		json_put_text(object, "how", delay_names[event->cause]);
		json_put_number(object, "start_ns", delay_span(event).start);
		json_put_number(object, "duration_ns", event->value);
		if (event->cause == DELAY_STOPPED) {
			json_put_text(object, "memory", place_names[event->from]);
			json_put(object, "actor",
				 json_of_process(model_process(model, event->actor)));
		}
		return;
	}
	json_put_number(object, "size_bytes", event->bytes);
	json_put_number(object, "priority",
			event->flags & FLAG_PRIORITY ? event->priority : BYTES_UNKNOWN);
	if (event->kind == EVENT_MOVE) {
		put_move(object, model, event);
		json_put_number(object, "pingpong_bytes", model->last_pingpong_bytes);
		json_put_number(object, "duration_ns", event->value);
		json_put_bool(object, "in_submission", event->flags & FLAG_SUBMISSION);
	} else if (event->kind == EVENT_PRIORITY) {
		json_put_number(object, "old_priority", event->value);
	} else if (event->kind == EVENT_REFUSED) {
		json_put_text(object, "reason", refusal_names[event->cause]);
	}
}

static void print_json(const struct model *model, const struct event *event)
{
	json *object = json_new(kind_names[event->kind]);

	json_put_number(object, "time_ns", event->time);
	if (event->kind != EVENT_LOST || event->to) {
		json_put_number(object, "card", event->device);
		json_put(object, "owner", json_of_process(model_process(model, event->owner)));
	}
	if (event->kind != EVENT_LOST) {
		put_details(object, model, event);
	} else {
		json_put_number(object, "lost_events", event->value);
		if (event->to)
			put_move(object, model, event);
	}
	json_print(object, stdout);
}

static int print_event(void *self, const struct model *model, const struct event *event,
		       const char *text, struct failure *why)
{
	const struct events_view *view = self;

	if (is_shown(view, model, event))
		(view->json ? print_json : print_text)(model, event);
	return event->kind == EVENT_TICK ? flush_stdout(why) : 0;
}

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	struct events_view *view = state->input;

	if (key == 'j')
		view->json = true;
	else if (key == 'a')
		view->all = true;
	else if (key == ARGP_KEY_ARG && !view->path)
		view->path = arg;
	else
		return ARGP_ERR_UNKNOWN;
	return 0;
}

int events_main(int argc, char **argv)
{
	static const struct argp_option own[] = {
		{ "json", 'j', NULL, 0, "Print JSON Lines", 1 },
		{ "all", 'a', NULL, 0,
		  "Also moves without a copy, delays, refusals, priorities and clients' states",
		  1 },
		{},
	};
	static const struct argp argp = {
		.options = own,
		.parser = parse_option,
		.args_doc = "[-- COMMAND...]\nFILE",
		.doc = "Print each move with its cause, live or from a recording.\v"
		       "Examples:\n"
		       "  vramtrace events --pid 4321   its moves, and those that it causes\n"
		       "  vramtrace events --all --json stutter.db",
	};
	static const struct view callbacks = { .event = print_event };
	struct session_options options = SESSION_DEFAULTS;
	struct events_view view = {};
	struct replay replay;
	struct failure why;
	int err;

	options.interval = FLUSH_PERIOD;
	options_parse(&argp, &view, TAKES_LIVE | TAKES_COMMAND, &options, argc, argv);
	if (!view.path)
		return session_run(&options, &callbacks, &view);
	if (options.command)
		usage_error("give a recording or a command, not both");
	err = replay_open(&replay, view.path, &options.filter, options.window, &why) ?:
		      replay_run(&replay, &callbacks, &view, &why);
	replay_close(&replay);
	return exit_status(err, &why);
}
