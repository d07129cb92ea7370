// SPDX-License-Identifier: GPL-2.0-only
/*
 * vramtrace export: a recording as Chrome trace events, which Perfetto imports.
 * The trace's pid is the process's serial, so that a reused pid gets a new track;
 * its name has the real one. Each card has threads there for moves, jobs and delays.
 */
#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

#include "vramtrace/format/as_json.h"
#include "commands.h"
#include "lib/must.h"
#include "vramtrace/format/model_tables.h"
#include "vramtrace/model/names.h"
#include "options.h"
#include "vramtrace/format/output.h"
#include "vramtrace/recording/replay.h"

/* Microseconds, without the rounding of a double. */
#define TIME "%" PRIu64 ".%03u"
#define TIME_OF(ns) (uint64_t)(ns) / 1000, (unsigned int)((ns) % 1000)

enum {
	OPTION_FROM = 0x100,
	OPTION_TO
};

/* A process has a track of each on each card. */
enum lane {
	LANE_MOVES,
	LANE_JOBS, /* one for each engine */
	LANE_DELAYS = LANE_JOBS + ENGINES, /* one for each kind */
	LANES = LANE_DELAYS + DELAYS
};

/* What the trace has been told of one process on one card. */
struct track {
	uint64_t pid;
	uint64_t tid;
	uint64_t busy_until;
	struct levels levels;
	struct times rates;
	char label[LABEL_SIZE];
};

struct exporter {
	const char *path;
	const char *target;
	FILE *out;
	struct hash_table tracks;
	uint64_t flows;
	uint64_t from, to;
	bool begun;
};

static void write_name(FILE *out, const struct track *track, const char *what, const char *name)
{
	json *text = json_text(name);

	fprintf(out,
		",\n{\"ph\":\"M\",\"pid\":%" PRIu64 ",\"tid\":%" PRIu64
		",\"name\":\"%s_name\",\"args\":{\"name\":%s}}",
		track->pid, track->tid, what, json_object_to_json_string(text));
	json_object_put(text);
}

static struct track *lane_of(struct exporter *exporter, const struct process *process, int card,
			     unsigned int lane)
{
	static const char *const titles[LANES] = { "moves",	 "GFX jobs", "compute jobs",
						   "other jobs", "blocked",  "waiting",
						   "stopped" };
	uint64_t key = (process->serial * CARDS_MAX + card) * LANES + lane;
	struct track *track = hash_table_find(&exporter->tracks, key);
	char name[32];

	if (!track) {
		track = must(hash_table_add(&exporter->tracks, key, sizeof(*track)));
		track->pid = process->serial;
		track->tid = key;
		snprintf(name, sizeof(name), "%s on card%d", titles[lane], card);
		write_name(exporter->out, track, "thread", name);
	}
	if (strcmp(track->label, process->label) != 0) {
		memcpy(track->label, process->label, sizeof(track->label));
		write_name(exporter->out, track, "process", track->label);
	}
	return track;
}

static struct track *track_of(struct exporter *exporter, const struct process *process, int card)
{
	return lane_of(exporter, process, card, LANE_MOVES);
}

/* Leaves the object open. */
static void begin(FILE *out, const struct track *track, char phase, const char *name, uint64_t time)
{
	fprintf(out,
		",\n{\"ph\":\"%c\",\"cat\":\"vram\",\"name\":\"%s\",\"pid\":%" PRIu64
		",\"tid\":%" PRIu64 ",\"ts\":" TIME,
		phase, name, track->pid, track->tid, TIME_OF(time));
}

/* Slices on a track must not overlap, though moves by two threads can. Leaves the args open. */
static uint64_t begin_slice(FILE *out, struct track *track, const char *name, struct span span)
{
	uint64_t start = MAX(span.start, track->busy_until);

	track->busy_until = MAX(span.end, start + 1);
	begin(out, track, 'X', name, start);
	fprintf(out, ",\"dur\":" TIME ",\"args\":{", TIME_OF(track->busy_until - start));
	return start;
}

/* Returns its start. */
static uint64_t write_slice(FILE *out, struct track *track, const char *name,
			    const struct model *model, const struct event *event)
{
	uint64_t start = begin_slice(
		out, track, name, (struct span){ excess(event->time, event->value), event->time });

	fprintf(out,
		"\"buffer\":%" PRIu64 ",\"bytes\":%" PRIu64
		",\"from\":\"%s\",\"to\":\"%s\",\"pingpong_bytes\":%" PRIu64 "}}",
		(uint64_t)event->id, (uint64_t)event->bytes, place_names[event->from],
		place_names[event->to], model->last_pingpong_bytes);
	return start;
}

static void write_job(struct exporter *exporter, const struct model *model,
		      const struct event *event)
{
	const struct process *owner = model_process(model, event->owner);

	begin_slice(exporter->out,
		    lane_of(exporter, owner, event->device, LANE_JOBS + event->cause), "job",
		    (struct span){ excess(event->time, event->value), event->time });
	fprintf(exporter->out, "\"queued_ns\":%" PRIu64 "}}", excess(event->bytes, event->value));
}

static void write_delay(struct exporter *exporter, const struct model *model,
			const struct event *event)
{
	const struct buffer *buffer = hash_table_find(&model->buffers, event->id);
	const struct process *owner = model_process(model, event->owner);
	json *move = buffer ? json_new(NULL) : NULL;

	if (move) {
		struct move_reason reason = delay_reason(event, buffer);

		json_put_text(move, "cause", cause_names[reason.cause]);
		json_put_text(move, "owner", model_process(model, buffer->owner)->label);
		json_put_text(move, "for", model_process(model, reason.actor)->label);
	}
	begin_slice(exporter->out,
		    lane_of(exporter, owner, event->device, LANE_DELAYS + event->cause),
		    delay_names[event->cause], delay_span(event));
	fprintf(exporter->out, "\"buffer\":%" PRIu64 ",\"move\":%s}}", (uint64_t)event->id,
		json_object_to_json_string(move));
	json_object_put(move);
}

static void write_move(struct exporter *exporter, const struct model *model,
		       const struct event *event)
{
	struct track *owner = track_of(exporter, model_process(model, event->owner), event->device);
	FILE *out = exporter->out;
	struct track *actor;
	uint64_t start;

	if (event->cause != CAUSE_EVICT || event->actor == event->owner) {
		write_slice(out, owner, cause_names[event->cause], model, event);
		return;
	}
	/* An arrow leads from the evictor to its victim, and must not point back in time. */
	actor = track_of(exporter, model_process(model, event->actor), event->device);
	start = write_slice(out, actor, "make room", model, event);
	begin(out, actor, 's', "eviction", start);
	fprintf(out, ",\"id\":%" PRIu64 "}", ++exporter->flows);
	owner->busy_until = MAX(owner->busy_until, start);
	start = write_slice(out, owner, cause_names[event->cause], model, event);
	begin(out, owner, 'f', "eviction", start);
	fprintf(out, ",\"id\":%" PRIu64 ",\"bp\":\"e\"}", exporter->flows);
}

static void write_levels(struct exporter *exporter, const struct model *model,
			 const struct account *account)
{
	const struct levels *now = &account->usage.now;
	struct track *track = track_of(exporter, account->process, account->card->index);
	char name[16];

	if (now->resident == track->levels.resident && now->evicted == track->levels.evicted)
		return;
	track->levels = *now;
	snprintf(name, sizeof(name), "card%d", account->card->index);
	begin(exporter->out, track, 'C', name, model->now);
	fprintf(exporter->out,
		",\"args\":{\"resident_bytes\":%" PRIu64 ",\"evicted_bytes\":%" PRIu64 "}}",
		now->resident, now->evicted);
}

static void write_rates(struct exporter *exporter, const struct model *model,
			const struct account *account)
{
	struct track *track = track_of(exporter, account->process, account->card->index);
	struct times rates = recent_time_rates(model, account);
	char name[32];

	/* A track starts at zero, and an unknown part adds nothing to the sum. */
	rates.stopped = model->sees_stops ? rates.stopped : 0;
	if (!model->timed || !memcmp(&rates, &track->rates, sizeof(rates)))
		return;
	track->rates = rates;
	snprintf(name, sizeof(name), "card%d, ms in a second", account->card->index);
	begin(exporter->out, track, 'C', name, model->now - model->tick_length);
	fputs(",\"args\":{", exporter->out);
	if (rates.gpu != TIME_UNKNOWN)
		fprintf(exporter->out, "\"gpu\":%.3f,", (double)rates.gpu / NSEC_PER_MSEC);
	fprintf(exporter->out, "\"lost\":%.3f}}", (double)times_lost(&rates) / NSEC_PER_MSEC);
}

static void write_levels_of(struct exporter *exporter, const struct model *model,
			    const struct process *process, bool with_rates)
{
	for (const struct account *each = process->accounts; each; each = each->next) {
		if (!process->selected || !each->card->selected)
			continue;
		write_levels(exporter, model, each);
		if (with_rates)
			write_rates(exporter, model, each);
	}
}

static void write_instant(struct exporter *exporter, const struct model *model,
			  const struct event *event, const char *detail)
{
	const struct process *owner = model_process(model, event->owner);
	char name[64];

	snprintf(name, sizeof(name), "%s: %s", kind_names[event->kind], detail);
	begin(exporter->out, track_of(exporter, owner, event->device), 'i', name, event->time);
	fprintf(exporter->out, ",\"s\":\"t\",\"args\":{\"id\":%" PRIu64 "}}", (uint64_t)event->id);
}

static int write_event(void *self, const struct model *model, const struct event *event,
		       const char *text, struct failure *why)
{
	struct exporter *exporter = self;
	const struct process *process;
	char detail[32];

	if (event->time < exporter->from)
		return 0;
	if (event->time > exporter->to)
		return VIEW_DONE;
	/* A buffer that changes hands, or is found to be gone, names no former owner. */
	if (event->kind == EVENT_TICK || !exporter->begun)
		hash_table_for_each(process, &model->processes)
			write_levels_of(exporter, model, process, event->kind == EVENT_TICK);
	exporter->begun = true;
	if (event->kind != EVENT_LOST && !model_selects(model, event))
		return 0;

	if (event->kind == EVENT_MOVE && event->flags & FLAG_COPIED) {
		write_move(exporter, model, event);
	} else if (event->kind == EVENT_JOB) {
		write_job(exporter, model, event);
	} else if (event->kind == EVENT_DELAY) {
		write_delay(exporter, model, event);
	} else if (event->kind == EVENT_FAILURE) {
		write_instant(exporter, model, event, call_names[event->cause]);
	} else if (event->kind == EVENT_REFUSED || event->kind == EVENT_CLIENT) {
		write_instant(exporter, model, event,
			      (event->kind == EVENT_CLIENT ? state_names :
							     refusal_names)[event->cause]);
	} else if (event->kind == EVENT_PRIORITY || event->kind == EVENT_LOST) {
		snprintf(detail, sizeof(detail), "%" PRIu64,
			 event->kind == EVENT_LOST ? (uint64_t)event->value : event->priority);
		write_instant(exporter, model, event, detail);
	}
	write_levels_of(exporter, model, model_process(model, event->owner), false);
	return 0;
}

static int write_trace(struct exporter *exporter, struct replay *replay, struct failure *why)
{
	static const struct view view = { .event = write_event };
	struct output output;
	int err;

	if (exporter->from > replay->recording.info.duration)
		return failure_set(why, ERANGE, "--from is after the end of %s, which lasts %s",
				   exporter->path,
				   duration_format(replay->recording.info.duration).text);
	err = check_distinct(exporter->target, exporter->path, why) ?:
		      output_open(&output, exporter->target, why);

	if (err)
		return err;
	exporter->out = output.file;
	fputs("{\"displayTimeUnit\":\"ms\",\"traceEvents\":[\n"
	      "{\"ph\":\"M\",\"pid\":0,\"name\":\"process_name\",\"args\":{\"name\":\"vramtrace\"}}",
	      output.file);
	err = replay_run(replay, &view, exporter, why);
	if (err < 0) {
		output_discard(&output);
		return err;
	}
	fputs("\n]}\n", output.file);
	return output_commit(&output, why);
}

static uint64_t parse_moment(const char *option, const char *text)
{
	struct failure why;
	uint64_t ns;

	if (duration_parse(text, &ns, &why))
		usage_error("%s: %s", option, why.text);
	return ns;
}

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	struct exporter *exporter = state->input;

	if (key == 'o')
		exporter->target = arg;
	else if (key == OPTION_FROM)
		exporter->from = parse_moment("--from", arg);
	else if (key == OPTION_TO)
		exporter->to = parse_moment("--to", arg);
	else if (key == ARGP_KEY_END && exporter->from >= exporter->to)
		usage_error("--to must be later than --from");
	else if (key == ARGP_KEY_ARG && !exporter->path)
		exporter->path = arg;
	else if (key == ARGP_KEY_END && (!exporter->path || !exporter->target))
		usage_error("name the recording and the trace: export FILE -o OUT.json");
	else
		return ARGP_ERR_UNKNOWN;
	return 0;
}

int export_main(int argc, char **argv)
{
	static const struct argp_option own[] = {
		{ "output", 'o', "OUT", 0, "Write the trace to OUT, or - for standard output", 1 },
		{ "from", OPTION_FROM, "TIME", 0, "Leave out what came before TIME, such as 12min",
		  1 },
		{ "to", OPTION_TO, "TIME", 0, "Leave out what came after TIME", 1 },
		{},
	};
	static const struct argp argp = {
		.options = own,
		.parser = parse_option,
		.args_doc = "FILE -o OUT.json",
		.doc = "Write a recording as a trace that Perfetto opens.\v"
		       "Example:\n  vramtrace export stutter.db -o stutter.json",
	};
	struct session_options options = {};
	struct exporter exporter = { .to = UINT64_MAX };
	struct replay replay;
	struct failure why;
	int err;

	options_parse(&argp, &exporter, 0, &options, argc, argv);
	err = replay_open(&replay, exporter.path, &options.filter, options.window, &why) ?:
		      write_trace(&exporter, &replay, &why);
	replay_close(&replay);
	hash_table_free(&exporter.tracks);
	return exit_status(err, &why);
}
