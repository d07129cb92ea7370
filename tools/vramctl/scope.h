/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMCTL_SCOPE_H
#define VRAMCTL_SCOPE_H

#include <stdbool.h>

#include "lib/failure.h"

/*
 * Has systemd move this process to @name.scope, which it removes once empty.
 * With @top_level the scope lies directly below the manager, not in a slice.
 */
int scope_enter(const char *name, const char *command, bool top_level, struct failure *why);

#endif
