/* SPDX-License-Identifier: GPL-2.0-only */
/* How systemd lays out the cgroup tree, and where in it a protected command belongs. */
#ifndef VRAMCTL_SLICES_H
#define VRAMCTL_SLICES_H

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

#include "lib/gpu.h"

/* Where to ask for a scope. */
struct scope_place {
	uid_t manager; /* whose manager: 0 is the system's */
	char slice[NAME_MAX + 1]; /* empty for the manager's default */
};

bool is_slice(const char *cgroup);

/* Whether @cgroup is user.slice, a user's slice or a user's manager. Only root may set these. */
bool leads_to_user_manager(const char *cgroup);

/* Whether all sorts of programs start below @cgroup, so that its protection favours none. */
bool holds_all_programs(const char *cgroup);

/* Whether @cgroup is or lies in a part of the tree where compositors run. */
bool may_hold_compositor(const char *cgroup);

/* Returns the user whose manager holds @cgroup, or 0. */
uid_t manager_of(const char *cgroup);

/* Fills in @place->slice for a protected command that starts from cgroup @origin. */
void choose_protected_slice(const char *proc, const char *mount, const char *origin,
			    const struct gpus *gpus, struct scope_place *place);

#endif
