/* SPDX-License-Identifier: GPL-2.0-only */
/* Writes a request to a cgroup's dmem files. */
#ifndef VRAMCTL_SETTINGS_H
#define VRAMCTL_SETTINGS_H

#include "request.h"

/*
 * Sets all that @request gives, or nothing, turning the controller on where it
 * must. Lowering a limit returns once the kernel has shed what it can.
 */
int settings_apply(const char *cgroup, const struct request *request, struct failure *why);

#endif
