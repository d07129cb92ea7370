/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The figures of each cgroup with its descendants, as the dmem files have them.
 * A parent's counters keep what a removed child added, so they never fall.
 */
#ifndef VRAMTRACE_CGROUP_TOTALS_H
#define VRAMTRACE_CGROUP_TOTALS_H

#include "vramtrace/model/model.h"

/* Cgroups on all cards together. It bounds the file, and what Prometheus has to store. */
#define CGROUP_TOTALS_MAX 4096

/* For so many updates a removed cgroup keeps its counters, so that their end gets scraped. */
#define CGROUP_TOTALS_GRACE 4

struct cgroup_entry {
	char *cgroup; /* escaped */
	const struct card *card;
	struct counters total;
	unsigned int absences; /* 0 while the cgroup exists */

	uint64_t resident;
	uint64_t evicted;
	uint64_t stranded;
	uint64_t limit; /* its own, or BYTES_UNLIMITED */
	uint64_t protection;
};

/* All zeros is an empty one. The root cgroup has no entry: it is the card. */
struct cgroup_totals {
	struct cgroup_entry *entries[CGROUP_TOTALS_MAX]; /* by card and cgroup */
	size_t count;
	bool overflowed; /* the last update left cgroups out */
	uint64_t stranded[CARDS_MAX];
	uint64_t counted_tick;
};

/* Call after each of the model's ticks. @mount is the cgroup tree. Returns 0 or -ENOMEM. */
int cgroup_totals_update(struct cgroup_totals *totals, const struct model *model,
			 const char *mount);
void cgroup_totals_free(struct cgroup_totals *totals);

#endif
