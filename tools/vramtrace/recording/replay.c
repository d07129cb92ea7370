// SPDX-License-Identifier: GPL-2.0-only
#include "replay.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "lib/message.h"

int replay_open(struct replay *replay, const char *path, const struct session_options *options,
		struct failure *why)
{
	replay->model = (struct model){ .filter = options->filter, .window = options->window };
	return recording_open(&replay->recording, path, why);
}

int replay_run(struct replay *replay, const struct view *view, void *self, struct failure *why)
{
	const struct pipeline pipeline = { &replay->model, view, self, why };

	return recording_replay(&replay->recording, &pipeline);
}

void replay_close(struct replay *replay)
{
	model_free(&replay->model);
	recording_close(&replay->recording);
}

int check_distinct(const char *output, const char *input, struct failure *why)
{
	struct stat a, b;

	if (input && !stat(output, &a) && !stat(input, &b) && S_ISREG(a.st_mode) &&
	    a.st_dev == b.st_dev && a.st_ino == b.st_ino)
		return failure_set(why, EINVAL, "%s is an input, and would be overwritten", output);
	return 0;
}

int exit_status(int err, const struct failure *why)
{
	if (err >= 0)
		return EXIT_SUCCESS;
	complain("%s", why->text);
	return EXIT_FAILURE;
}
