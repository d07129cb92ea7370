/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMCTL_TARGET_H
#define VRAMCTL_TARGET_H

#include "lib/failure.h"

/*
 * Finds the cgroup that @text means, and writes its name into PATH_MAX bytes.
 * @text is a pid, a path with or without @mount, or a last component that only
 * one cgroup has, such as a unit's name.
 */
int target_resolve(const char *proc, const char *mount, const char *text, char *cgroup,
		   struct failure *why);

#endif
