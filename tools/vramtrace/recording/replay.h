/* SPDX-License-Identifier: GPL-2.0-only */
/* Runs a view on a recording. */
#ifndef VRAMTRACE_REPLAY_H
#define VRAMTRACE_REPLAY_H

#include "recording.h"

struct replay {
	struct recording recording;
	struct model model;
};

/* A @window of 0 is the default. replay_close() is due even after a failure. */
int replay_open(struct replay *replay, const char *path, const struct filter *filter,
		uint64_t window, struct failure *why);
int replay_run(struct replay *replay, const struct view *view, void *self, struct failure *why);
/* After replay_run(): the same events once more, into a model that is then thrown away. */
int replay_again(struct replay *replay, const struct view *view, void *self, struct failure *why);
void replay_close(struct replay *replay);

#endif
