/* SPDX-License-Identifier: GPL-2.0-only */
/* The command that runs while vramtrace watches. */
#ifndef VRAMTRACE_CHILD_H
#define VRAMTRACE_CHILD_H

#include <stdbool.h>
#include <sys/types.h>

#include "lib/failure.h"

struct child {
	pid_t pid; /* 0 if there is none, or it has been reaped */
	int gate;
	int status; /* as a shell would give it */
};

/* Forks early, so that the command inherits neither our BPF objects nor our lack of privileges. */
int child_prepare(struct child *child, char **command, struct failure *why);

/* Lets the command start. */
void child_release(struct child *child);

/* Returns whether it has ended. One that was not released ends here without running. */
bool child_reap(struct child *child, bool wait);

#endif
