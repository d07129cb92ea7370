/* SPDX-License-Identifier: GPL-2.0-only */
/* The user who started vramtrace through sudo, doas or pkexec. */
#ifndef VRAMTRACE_INVOKER_H
#define VRAMTRACE_INVOKER_H

#include <stdbool.h>
#include <sys/types.h>

#include "lib/failure.h"

struct invoker {
	uid_t uid; /* 0 if there is none */
	gid_t gid;
};

int invoker_find(struct invoker *invoker, struct failure *why);

/* Takes on the invoker's ids and groups for good. Does nothing if there is none. */
int invoker_become(const struct invoker *invoker, struct failure *why);

/* The same, with the environment that the invoker had. For the child that runs a command. */
int invoker_resume(const struct invoker *invoker, struct failure *why);

/* pkexec goes to root's home. This returns to where the command was typed, for relative names. */
void invoker_restore_directory(void);

/* Whether a root shell, as of `sudo -i`, started us. Its user has every right anyway. */
bool started_by_root_shell(void);

#endif
