// SPDX-License-Identifier: GPL-2.0-only
/* vramtrace flight: keeps the last minute in memory, and saves it after a slow frame. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "commands.h"
#include "lib/kernfile.h"
#include "lib/message.h"
#include "lib/must.h"
#include "options.h"
#include "vramtrace/model/query.h"
#include "vramtrace/recording/history.h"

#define HISTORY_EVENTS (1 << 18)
#define KEEP_MAX 10000
/* What follows a slow frame often explains it. */
#define AFTERMATH (2 * NSEC_PER_SEC)
/* A pause is a slow frame only after a stretch of real work. An idle window pauses all the time. */
#define STRETCH_MIN NSEC_PER_SEC
#define STRETCH_LOAD_PERCENT 10

enum {
	OPTION_SLOW = 0x100,
	OPTION_LAST,
	OPTION_KEEP
};

/* A process's GFX jobs since its last pause. */
struct stretch {
	uint64_t process;
	struct span span;
	uint64_t gpu_ns;
};

struct flight {
	const char *directory;
	uint64_t slow;
	uint64_t keep;
	struct history history;
	struct hash_table stretches; /* by process id */
	uint64_t save_at; /* or 0 */
	uint64_t quiet_until;
};

static int is_ours(const struct dirent *entry)
{
	return !fnmatch("flight-????????T??????.???Z-*.db", entry->d_name, 0);
}

static void remove_oldest(const struct flight *flight)
{
	struct dirent **entries;
	int count = scandir(flight->directory, &entries, is_ours, alphasort);
	char path[PATH_MAX];

	for (int i = 0; i < count; i++) {
		if ((uint64_t)(count - i) > flight->keep &&
		    !path_join(path, flight->directory, entries[i]->d_name) && unlink(path))
			complain("cannot remove %s: %s", path, strerror(errno));
		free(entries[i]);
	}
	if (count >= 0)
		free(entries);
}

/* A failure is only reported: the disk may have room again by the next time. */
static void save(struct flight *flight, const struct model *model, const char *reason)
{
	uint64_t now = model->started + model->now;
	char stamp[32] = "", name[64], path[PATH_MAX];
	time_t seconds = (time_t)(now / NSEC_PER_SEC);
	struct failure why;
	struct tm parts;

	/* In UTC, so that the names sort by age all year. */
	if (gmtime_r(&seconds, &parts))
		strftime(stamp, sizeof(stamp), "%Y%m%dT%H%M%S", &parts);
	snprintf(name, sizeof(name), "flight-%s.%03uZ-%s.db", stamp,
		 (unsigned int)(now / NSEC_PER_MSEC % 1000), reason);
	if (path_join(path, flight->directory, name)) {
		complain("the name %s is too long", flight->directory);
	} else if (history_save(&flight->history, path, recording_describe(model), &why)) {
		complain("%s", why.text);
	} else {
		remove_oldest(flight);
		complain("saved %s", path);
	}
}

static bool ends_slow_frame(struct flight *flight, const struct event *job)
{
	struct stretch *stretch = hash_table_find(&flight->stretches, job->owner);
	uint64_t length = stretch ? stretch->span.end - stretch->span.start : 0;
	bool paused = !stretch || job->time - stretch->span.end >= flight->slow;
	bool slow = stretch && paused && length >= STRETCH_MIN &&
		    stretch->gpu_ns >= length / 100 * STRETCH_LOAD_PERCENT;

	stretch = stretch ?: must(hash_table_add(&flight->stretches, job->owner, sizeof(*stretch)));
	if (paused)
		*stretch = (struct stretch){ .process = job->owner, .span.start = job->time };
	stretch->span.end = job->time;
	stretch->gpu_ns += job->value;
	return slow;
}

static int add(void *self, const struct model *model, const struct event *event, const char *text,
	       struct failure *why)
{
	struct flight *flight = self;

	history_add(&flight->history, event, text);
	if (event->kind == EVENT_JOB && event->cause == ENGINE_GFX && model_selects(model, event) &&
	    ends_slow_frame(flight, event) && !flight->save_at)
		/* A game that stutters all the time is saved in pieces that overlap by half. */
		flight->save_at = max_u64(model->now + min_u64(AFTERMATH, flight->history.span / 2),
					  flight->quiet_until);
	return 0;
}

static void save_slow_frame(struct flight *flight, const struct model *model)
{
	save(flight, model, "slow");
	flight->save_at = 0;
	flight->quiet_until = model->now + flight->history.span / 2;
}

static bool has_exited(void *stretch, void *model)
{
	return !model_process(model, ((struct stretch *)stretch)->process)->running;
}

static int tick(void *self, const struct model *model, struct failure *why)
{
	struct flight *flight = self;

	hash_table_sweep(&flight->stretches, has_exited, (void *)model);
	if (flight->save_at && model->now >= flight->save_at)
		save_slow_frame(flight, model);
	return 0;
}

static int finish(void *self, const struct model *model, struct failure *why)
{
	if (((struct flight *)self)->save_at)
		save_slow_frame(self, model);
	return 0;
}

static int save_now(void *self, const struct model *model, struct failure *why)
{
	save(self, model, "asked");
	return 0;
}

static int announce(void *self, const struct model *model, struct failure *why)
{
	const struct flight *flight = self;

	/* Only now, so that it is the invoking user's. */
	if (access(flight->directory, F_OK) && mkdir(flight->directory, 0777))
		return failure_set(why, errno, "cannot create %s: %s", flight->directory,
				   strerror(errno));
	if (faccessat(AT_FDCWD, flight->directory, W_OK | X_OK, AT_EACCESS))
		return failure_set(why, errno, "cannot write in %s: %s", flight->directory,
				   strerror(errno));
	if (!model->timed)
		complain("this kernel's jobs cannot be followed, so slow frames will go unnoticed");
	complain("keeping the last %s; 'kill -USR1 %d' saves it in %s",
		 duration_format(flight->history.span).text, getpid(), flight->directory);
	return 0;
}

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	struct flight *flight = state->input;
	const char *end;

	switch (key) {
	case 'o':
		flight->directory = arg;
		return 0;
	case OPTION_SLOW:
		flight->slow = options_parse_time("--slow", arg);
		return 0;
	case OPTION_LAST:
		flight->history.span = options_parse_time("--last", arg);
		return 0;
	case OPTION_KEEP:
		end = scan_u64(arg, &flight->keep);
		if (!end || *end || !flight->keep || flight->keep > KEEP_MAX)
			usage_error("--keep must be a whole number from 1 to %d, not '%s'",
				    KEEP_MAX, arg);
		return 0;
	case ARGP_KEY_END:
		if (!flight->directory)
			usage_error("name the directory for the recordings with -o DIR");
		return 0;
	default:
		return ARGP_ERR_UNKNOWN;
	}
}

int flight_main(int argc, char **argv)
{
	static const struct argp_option own[] = {
		{ "output", 'o', "DIR", 0,
		  "Save the recordings in DIR, which is created if need be", 1 },
		{ "slow", OPTION_SLOW, "TIME", 0, "A frame of TIME or more is slow (100ms)", 1 },
		{ "last", OPTION_LAST, "TIME", 0, "Save the last TIME (1min)", 1 },
		{ "keep", OPTION_KEEP, "COUNT", 0,
		  "Remove all but the newest COUNT recordings (20)", 1 },
		{},
	};
	static const struct argp argp = {
		.options = own,
		.parser = parse_option,
		.args_doc = "-o DIR [-- COMMAND...]",
		.doc = "Keep the last minute in memory, and save it after a slow frame or on SIGUSR1.\v"
		       "Filters choose whose frames count.\n\n"
		       "Example:\n  sudo vramtrace flight -o ~/stutters --slow 50ms",
	};
	static const struct view view = {
		.event = add,
		.ready = announce,
		.tick = tick,
		.asked = save_now,
		.finish = finish,
	};
	struct flight flight = {
		.slow = 100 * NSEC_PER_MSEC,
		.keep = 20,
		.history = { .span = 60 * NSEC_PER_SEC, .capacity = HISTORY_EVENTS },
	};
	struct session_options options = SESSION_DEFAULTS;
	char inside[PATH_MAX];
	struct stat status;
	bool exists;
	int result;

	options_parse(&argp, &flight, TAKES_LIVE | TAKES_COMMAND, &options, argc, argv);
	exists = !stat(flight.directory, &status);
	if (path_join(inside, flight.directory, "flight") || (exists && !S_ISDIR(status.st_mode))) {
		complain("%s is not a directory", flight.directory);
		return EXIT_FAILURE;
	}
	options.output = exists ? inside : flight.directory;
	result = session_run(&options, &view, &flight);
	history_free(&flight.history);
	hash_table_free(&flight.stretches);
	return result;
}
