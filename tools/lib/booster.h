/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds the running boosters, which are other programs that write dmem.low. */
#ifndef LIB_BOOSTER_H
#define LIB_BOOSTER_H

#include <limits.h>
#include <stdbool.h>

#include "failure.h"

/* Each name is empty if there is no such program. */
struct boosters {
	/* It turns dmem on, and protects the cgroups above the users' programs. */
	char base[NAME_MAX + 1];
	bool base_has_user; /* it also runs as a user's service, which protects app.slice */
	/* It protects the program that has the focus, and resets the one that had it. */
	char focus[NAME_MAX + 1];
	/* Its newer versions are focus boosters, which cannot be told from outside. */
	bool gamescope;
};

/* Scans @proc, normally "/proc". */
void boosters_find(const char *proc, struct boosters *boosters);

/* Says which boosters run and what they do. Returns whether there is any. */
bool boosters_describe(const struct boosters *boosters, struct failure *finding);

#endif
