/* SPDX-License-Identifier: GPL-2.0-only */
/* Runs a view on the live system. */
#ifndef VRAMTRACE_SESSION_H
#define VRAMTRACE_SESSION_H

#include "vramtrace/model/view.h"

struct session_options {
	struct filter filter;
	uint64_t window; /* 0 for the default */
	uint64_t ring_size; /* 0 for the default */
	uint64_t interval; /* between ticks */
	uint64_t count; /* of ticks; 0 for no end */
	uint64_t duration; /* 0 for no end */
	char **command; /* to run meanwhile, or NULL */
	const char *output; /* a file that the view will write, or NULL */
	bool keep_user; /* under sudo, drop the capabilities but do not become the invoking user */
};

#define SESSION_DEFAULTS { .interval = NSEC_PER_SEC }

/*
 * Attaches, drops privileges, and feeds @view until the count is reached, the
 * command ends, or SIGINT, SIGTERM or SIGHUP arrives. Prints any failure.
 * Returns the exit status: the command's, if there is one and tracing worked.
 */
int session_run(const struct session_options *options, const struct view *view, void *self);

#endif
