/* SPDX-License-Identifier: GPL-2.0-only */
/* What tracing needs of the system. `doctor` lists these, and the other commands stop at one. */
#ifndef VRAMTRACE_CHECKS_H
#define VRAMTRACE_CHECKS_H

#include <stddef.h>

#include "lib/failure.h"

struct check {
	const char *name;
	/* Reads @sysfs, normally "/sys". Sets @finding either way; a failure's names the cure. */
	int (*run)(const char *sysfs, struct failure *finding);
};

extern const struct check checks[];
extern const size_t check_count;

int checks_first_failure(struct failure *why);

#endif
