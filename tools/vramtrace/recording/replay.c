// SPDX-License-Identifier: GPL-2.0-only
#include "replay.h"

int replay_open(struct replay *replay, const char *path, const struct filter *filter,
		uint64_t window, struct failure *why)
{
	replay->model = (struct model){ .filter = *filter, .window = window };
	return recording_open(&replay->recording, path, why);
}

int replay_run(struct replay *replay, const struct view *view, void *self, struct failure *why)
{
	const struct pipeline pipeline = { &replay->model, view, self, why };

	return recording_replay(&replay->recording, &pipeline);
}

int replay_again(struct replay *replay, const struct view *view, void *self, struct failure *why)
{
	struct model model = { .filter = replay->model.filter, .window = replay->model.window };
	int err =
		recording_replay(&replay->recording, &(struct pipeline){ &model, view, self, why });

	model_free(&model);
	return err;
}

void replay_close(struct replay *replay)
{
	model_free(&replay->model);
	recording_close(&replay->recording);
}
