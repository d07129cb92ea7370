/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMCTL_TARGET_H
#define VRAMCTL_TARGET_H

#include <limits.h>
#include <sys/types.h>

#include "lib/failure.h"

struct target {
	char cgroup[PATH_MAX];
	pid_t program; /* the process that was named, or 0 */
};

/*
 * Finds the cgroup that @text means. @text is a pid, a path with or without
 * @mount, a last component that only one cgroup has, such as a unit's name, or
 * else the name of a program.
 */
int target_resolve(const char *proc, const char *mount, const char *text, struct target *target,
		   struct failure *why);

#endif
