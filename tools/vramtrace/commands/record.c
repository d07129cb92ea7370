// SPDX-License-Identifier: GPL-2.0-only
/* vramtrace record: every event, into a file. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "commands.h"
#include "lib/message.h"
#include "options.h"
#include "vramtrace/model/query.h"
#include "vramtrace/recording/recording.h"

/* With the wait in the ring, a crash costs less than a second. */
#define SAVE_PERIOD (500 * NSEC_PER_MSEC)
/* Saving waits for the disk, and events must have room meanwhile. */
#define RECORD_RING_SIZE (8 * MIB)

struct recorder {
	const char *path;
	bool force;
	uint64_t duration;
	bool warned;
	struct recording recording;
};

static int create(void *self, const struct model *model, struct failure *why)
{
	struct recording_info info = recording_describe(model);
	struct recorder *recorder = self;

	return recording_create(&recorder->recording, recorder->path, recorder->force, &info, why);
}

static int add(void *self, const struct model *model, const struct event *event, const char *text,
	       struct failure *why)
{
	return recording_add(&((struct recorder *)self)->recording, event, text, why);
}

static int save(void *self, const struct model *model, struct failure *why)
{
	struct recorder *recorder = self;
	struct recording *recording = &recorder->recording;
	int err = recording_save(recording, why);
	bool behind = recording->locked && model->now - recording->saved > NSEC_PER_SEC;

	if (behind && !recorder->warned)
		complain("another program keeps %s locked; events wait in memory until it lets go",
			 recorder->path);
	recorder->warned = behind;
	return err;
}

static int announce(void *self, const struct model *model, struct failure *why)
{
	int err = save(self, model, why);

	if (!err)
		complain("recording to %s", ((struct recorder *)self)->path);
	return err;
}

static int finish(void *self, const struct model *model, struct failure *why)
{
	struct recorder *recorder = self;
	int err;

	if (recorder->recording.locked)
		complain("waiting up to a minute for another program to let go of %s",
			 recorder->path);
	err = recording_finish(&recorder->recording, why);

	if (!err)
		complain("%s: %s, %" PRIu64 " events, %" PRIu64 " lost, %s moved", recorder->path,
			 duration_format(model->now).text, model->events, model->lost_events,
			 size_format(model_usage(model).total.moved_bytes).text);
	return err;
}

static void close_file(void *self)
{
	recording_close(&((struct recorder *)self)->recording);
}

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	struct recorder *recorder = state->input;

	if (key == 'o')
		recorder->path = arg;
	else if (key == 'f')
		recorder->force = true;
	else if (key == 't')
		recorder->duration = options_parse_time("--duration", arg);
	else if (key == ARGP_KEY_END && !recorder->path)
		usage_error("name the recording with -o FILE");
	else
		return ARGP_ERR_UNKNOWN;
	return 0;
}

int record_main(int argc, char **argv)
{
	static const struct argp_option own[] = {
		{ "output", 'o', "FILE", 0, "Write the recording to FILE", 1 },
		{ "force", 'f', NULL, 0, "Replace FILE if it exists", 1 },
		{ "duration", 't', "TIME", 0, "Stop after TIME, such as 90s or 5min", 1 },
		{},
	};
	static const struct argp argp = {
		.options = own,
		.parser = parse_option,
		.args_doc = "-o FILE [-- COMMAND...]",
		.doc = "Record every event, until Ctrl-C or the end of COMMAND.\v"
		       "The whole system is recorded, since a process's rivals matter. Filters are "
		       "stored, and become the default of those who read the file.\n\n"
		       "Examples:\n"
		       "  sudo vramtrace record -o stutter.db\n"
		       "  sudo vramtrace record -o run.db -- ./game   the game runs as you",
	};
	static const struct view view = {
		.start = create,
		.event = add,
		.ready = announce,
		.tick = save,
		.finish = finish,
		.close = close_file,
	};
	struct session_options options = SESSION_DEFAULTS;
	struct recorder recorder = {};
	struct failure why;

	options.ring_size = RECORD_RING_SIZE;
	options_parse(&argp, &recorder, TAKES_LIVE | TAKES_COMMAND, &options, argc, argv);
	if (recording_check_path(recorder.path, recorder.force, &why)) {
		complain("%s", why.text);
		return EXIT_FAILURE;
	}
	options.output = recorder.path;
	options.interval = SAVE_PERIOD;
	options.duration = recorder.duration;
	return session_run(&options, &view, &recorder);
}
