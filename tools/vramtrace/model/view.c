// SPDX-License-Identifier: GPL-2.0-only
#include "view.h"

#include <errno.h>
#include <inttypes.h>

int pipeline_feed(const struct pipeline *pipeline, const struct event *event, const char *text)
{
	int err = model_apply(pipeline->model, event, text);

	if (err == -ENOMEM)
		return failure_set(pipeline->why, ENOMEM, "out of memory");
	if (err)
		return failure_set(pipeline->why, -err, "event %" PRIu64 " makes no sense",
				   pipeline->model->events + 1);
	if (!pipeline->view->event)
		return 0;
	return pipeline->view->event(pipeline->self, pipeline->model, event, text, pipeline->why);
}
