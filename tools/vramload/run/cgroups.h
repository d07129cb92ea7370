/* SPDX-License-Identifier: GPL-2.0-only */
/* A scenario's cgroups. Those without a parent are /vramload-PID-NAME. */
#ifndef VRAMLOAD_CGROUPS_H
#define VRAMLOAD_CGROUPS_H

#include "vramload/scenario/state.h"

struct cgroups {
	struct state *state;
	const char *device; /* PCI address */
	char *dirs[MAX_CGROUPS];
	int count;
};

int cgroups_create(struct cgroups *cgroups, struct failure *why);
void cgroups_remove(struct cgroups *cgroups);

int cgroups_set_limit(struct cgroups *cgroups, int cgroup, enum limit limit, uint64_t bytes,
		      struct failure *why);

/* Moves the calling process. */
int cgroups_enter(const struct cgroups *cgroups, int cgroup, struct failure *why);

/* Reads a dmem file, or returns BYTES_UNKNOWN. */
uint64_t cgroups_read(const struct cgroups *cgroups, int cgroup, const char *file);

#endif
