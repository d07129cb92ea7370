/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMCTL_GROUP_H
#define VRAMCTL_GROUP_H

#include "lib/failure.h"

#define GROUP_PREFIX "vramctl-"

/*
 * Without systemd: moves this process from cgroup @origin to a new one called
 * @name, which is removed once empty. @name is GROUP_PREFIX, the pid, and more.
 */
int group_enter(const char *name, const char *origin, struct failure *why);

#endif
