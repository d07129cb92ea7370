/* SPDX-License-Identifier: GPL-2.0-only */
/* Runs a view on a recording. */
#ifndef VRAMTRACE_REPLAY_H
#define VRAMTRACE_REPLAY_H

#include "recording.h"
#include "vramtrace/live/session.h"

struct replay {
	struct recording recording;
	struct model model;
};

/* Takes the filter and the window from @options. replay_close() is due even after a failure. */
int replay_open(struct replay *replay, const char *path, const struct session_options *options,
		struct failure *why);
int replay_run(struct replay *replay, const struct view *view, void *self, struct failure *why);
void replay_close(struct replay *replay);

/* Refuses to write @output over @input, which may be NULL. */
int check_distinct(const char *output, const char *input, struct failure *why);

/* Prints @why if @err is a failure. */
int exit_status(int err, const struct failure *why);

#endif
