/* SPDX-License-Identifier: GPL-2.0-only */
/* Which processes and devices the user asked about. */
#ifndef VRAMTRACE_FILTER_H
#define VRAMTRACE_FILTER_H

#include <stdbool.h>
#include <stdint.h>

#include "lib/failure.h"

#define NAME_SIZE 64 /* of a process, once it is escaped */

/* As typed. NULL selects everything, and a process must match all the others. */
struct filter {
	const char *pids; /* separated by commas */
	const char *name;
	const char *cgroup; /* includes its descendants */
	const char *device; /* a PCI address, "card1" or "1" */
};

int filter_check_pids(const char *pids, struct failure *why);
bool filter_names_processes(const struct filter *filter);

/* @name and @cgroup are escaped. @cgroup is NULL if it is unknown. */
bool filter_matches_process(const struct filter *filter, int pid, const char *name,
			    const char *cgroup);
bool filter_matches_device(const struct filter *filter, int card, uint64_t render_minor,
			   const char *address);

#endif
