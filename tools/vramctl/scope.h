/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMCTL_SCOPE_H
#define VRAMCTL_SCOPE_H

#include "lib/failure.h"
#include "slices.h"

/* Has systemd move this process to @name.scope, which it removes once empty. */
int scope_enter(const char *name, const char *command, const struct scope_place *place,
		struct failure *why);

#endif
