/* SPDX-License-Identifier: GPL-2.0-only */
/* A view is told of each event after the model has taken it, and only reads. */
#ifndef VRAMTRACE_VIEW_H
#define VRAMTRACE_VIEW_H

#include "lib/failure.h"
#include "model.h"

/* A callback's way to end the session early, with success. */
#define VIEW_DONE 1

/* Each may be NULL, and returns 0, VIEW_DONE, or failure_set()'s negative errno. */
struct view {
	/* Before the first event. When live, the probes are attached and privileges are gone. */
	int (*start)(void *self, const struct model *model, struct failure *why);
	int (*event)(void *self, const struct model *model, const struct event *event,
		     const char *text, struct failure *why);

	/* The rest are for live sessions only. What existed before is now in the model. */
	int (*ready)(void *self, const struct model *model, struct failure *why);
	/* An interval has ended. The last one may be short. */
	int (*tick)(void *self, const struct model *model, struct failure *why);
	/* Standard input is readable, or the terminal changed its size. */
	int (*input)(void *self, const struct model *model, struct failure *why);
	/* SIGUSR1 has come, and the events up to it are in. */
	int (*asked)(void *self, const struct model *model, struct failure *why);
	/* After the last tick, unless something failed. */
	int (*finish)(void *self, const struct model *model, struct failure *why);
	/* Always, even without a start, and before any failure is printed. */
	void (*close)(void *self);
};

/* The one way from a source to the model and on to a view. */
struct pipeline {
	struct model *model;
	const struct view *view;
	void *self;
	struct failure *why;
};

int pipeline_feed(const struct pipeline *pipeline, const struct event *event, const char *text);

#endif
