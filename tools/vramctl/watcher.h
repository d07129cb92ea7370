/* SPDX-License-Identifier: GPL-2.0-only */
/* The process that stays beside a command, to keep its settings and say when they fail. */
#ifndef VRAMCTL_WATCHER_H
#define VRAMCTL_WATCHER_H

#include "request.h"

/*
 * Call this before leaving the caller's cgroup, so that the watcher stays
 * outside the command's. Returns a descriptor for watcher_begin(), or a negative
 * errno. Closing the descriptor instead ends the watcher.
 */
int watcher_start(const struct request *request);

/* Tells the watcher that this process is in @cgroup, with its settings. Closes @watcher. */
void watcher_begin(int watcher, const char *cgroup);

#endif
