// SPDX-License-Identifier: GPL-2.0-only
#include "options.h"

#include <stdlib.h>
#include <string.h>

#include "lib/kernfile.h"
#include "lib/message.h"

#define DAY (86400 * NSEC_PER_SEC)

enum {
	OPTION_WINDOW = 0x1000,
	OPTION_RING_SIZE
};

struct shared {
	struct session_options *options;
	unsigned int takes;
	unsigned int positionals;
	void *input;
};

/* --ring-size is first, so that commands that are not live can start after it. */
static const struct argp_option shared_options[] = {
	{ "ring-size", OPTION_RING_SIZE, "SIZE", 0, "Room for events that wait to be read", 3 },
	{ "window", OPTION_WINDOW, "TIME", 0, "A move undone so soon is ping-pong (10s)", 3 },
	{ "pid", 'p', "PID,...", 0, "Only these processes", 2 },
	{ "name", 'n', "NAME", 0, "Only processes of this name", 2 },
	{ "cgroup", 'c', "PATH", 0, "Only processes in or below this cgroup", 2 },
	{ "device", 'd', "GPU", 0, "Only this GPU: card1, renderD128 or a PCI address", 2 },
	{},
};

uint64_t options_parse_time(const char *what, const char *text)
{
	struct failure why;
	uint64_t ns;

	if (duration_parse(text, &ns, &why))
		usage_error("%s: %s", what, why.text);
	if (ns < 10 * NSEC_PER_MSEC || ns > DAY)
		usage_error("%s must be between 10 ms and a day, not '%s'", what, text);
	return ns;
}

static uint64_t parse_ring_size(const char *text)
{
	struct failure why;
	struct size size;

	if (size_parse(text, &size, &why))
		usage_error("--ring-size: %s", why.text);
	if (size.relative || size.value < 4 * KIB || size.value > GIB)
		usage_error("--ring-size must be between 4K and 1G, not '%s'", text);
	return size.value;
}

static void parse_positional(struct shared *shared, const char *arg)
{
	struct session_options *options = shared->options;
	const char *end;

	if (!(shared->takes & TAKES_INTERVAL) || shared->positionals == 2)
		usage_error("unexpected argument '%s'%s", arg,
			    shared->takes & TAKES_COMMAND ? "; a command goes after --" : "");
	if (!shared->positionals++) {
		options->interval = options_parse_time("INTERVAL", arg);
		return;
	}
	end = scan_u64(arg, &options->count);
	if (!end || *end || !options->count)
		usage_error("COUNT must be a whole number above 0, not '%s'", arg);
}

static void set_once(const char **setting, const char *option, const char *arg)
{
	if (*setting)
		usage_error("%s may be given only once", option);
	if (!*arg)
		usage_error("%s must not be empty", option);
	*setting = arg;
}

static error_t parse_shared(int key, char *arg, struct argp_state *state)
{
	struct shared *shared = state->input;
	struct filter *filter = &shared->options->filter;
	struct failure why;

	switch (key) {
	case 'p':
		if (filter_check_pids(arg, &why))
			usage_error("--pid: %s", why.text);
		set_once(&filter->pids, "--pid", arg);
		return 0;
	case 'n':
		set_once(&filter->name, "--name", arg);
		return 0;
	case 'c':
		set_once(&filter->cgroup, "--cgroup", arg);
		return 0;
	case 'd':
		set_once(&filter->device, "--device", arg);
		return 0;
	case OPTION_WINDOW:
		shared->options->window = options_parse_time("--window", arg);
		return 0;
	case OPTION_RING_SIZE:
		shared->options->ring_size = parse_ring_size(arg);
		return 0;
	case ARGP_KEY_ARG:
		parse_positional(shared, arg);
		return 0;
	default:
		return ARGP_ERR_UNKNOWN;
	}
}

static error_t hand_out_inputs(int key, char *arg, struct argp_state *state)
{
	struct shared *shared = state->input;

	if (key != ARGP_KEY_INIT)
		return ARGP_ERR_UNKNOWN;
	state->child_inputs[0] = shared->input;
	state->child_inputs[1] = shared;
	return 0;
}

void options_parse(const struct argp *argp, void *input, unsigned int takes,
		   struct session_options *options, int argc, char **argv)
{
	struct shared shared = { .options = options, .takes = takes, .input = input };
	const struct argp common = {
		.options = shared_options + !(takes & TAKES_LIVE),
		.parser = parse_shared,
	};
	const struct argp_child children[] = { { .argp = argp }, { .argp = &common }, {} };
	const struct argp all = { .parser = hand_out_inputs, .children = children };

	for (int i = 1; takes & TAKES_COMMAND && i < argc; i++) {
		if (strcmp(argv[i], "--") != 0)
			continue;
		if (i + 1 == argc)
			usage_error("no command follows --");
		options->command = argv + i + 1;
		argc = i;
	}
	if (argp_parse(&all, argc, argv, 0, NULL, &shared))
		exit(argp_err_exit_status);
}
