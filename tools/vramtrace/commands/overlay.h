/* SPDX-License-Identifier: GPL-2.0-only */
/* One line for MangoHud's exec=, in a file that is replaced atomically. */
#ifndef VRAMTRACE_OVERLAY_H
#define VRAMTRACE_OVERLAY_H

#include "lib/failure.h"
#include "vramtrace/model/model.h"

/* A NULL @model says that tracing has ended, so that no stale figures stay on the screen. */
int overlay_write(const char *path, const struct model *model, struct failure *why);

#endif
