/* SPDX-License-Identifier: GPL-2.0-only */
/* Turns the dmem controller on, or says why it cannot be and how to fix that. */
#ifndef VRAMCTL_CONTROLLER_H
#define VRAMCTL_CONTROLLER_H

#include <stdbool.h>

#include "lib/failure.h"
#include "lib/gpu.h"

/* Fails unless cgroup v2 is mounted and has the controller, and that knows all of @gpus. */
int controller_check(const struct gpus *gpus, struct failure *why);

/* The same, and fails too if there is no GPU to control. */
int controller_check_for(const struct gpus *gpus, struct failure *why);

/* Whether @cgroup's children have dmem files. */
bool controller_is_on_below(const char *cgroup);

/* Whether buffers are charged to @cgroup itself. */
bool controller_is_on_for(const char *cgroup);

/* Gives @cgroup's children dmem files. Changes nothing if it lacks a permission. */
int controller_enable_below(const char *cgroup, struct failure *why);

#endif
