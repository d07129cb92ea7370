/* SPDX-License-Identifier: GPL-2.0-only */
/* The arguments that several commands take. */
#ifndef VRAMTRACE_OPTIONS_H
#define VRAMTRACE_OPTIONS_H

#include <argp.h>

#include "vramtrace/live/session.h"

/* What a command takes besides the filters and --window. */
enum takes {
	TAKES_LIVE = 1 << 0, /* --ring-size */
	TAKES_INTERVAL = 1 << 1, /* [INTERVAL [COUNT]] */
	TAKES_COMMAND = 1 << 2, /* [-- COMMAND...] */
};

/*
 * Parses @argv with @argp, whose parser gets @input and sees each argument
 * first, and the shared arguments into @options. Exits on a mistake.
 */
void options_parse(const struct argp *argp, void *input, unsigned int takes,
		   struct session_options *options, int argc, char **argv);

/* Parses the time that @what was given, from 10 ms to a day. Exits on a mistake. */
uint64_t options_parse_time(const char *what, const char *text);

#endif
