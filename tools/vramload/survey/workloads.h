/* SPDX-License-Identifier: GPL-2.0-only */
/* The survey's workloads, as scenarios. They have no gpu-time, which a real card would skip. */
#ifndef VRAMLOAD_WORKLOADS_H
#define VRAMLOAD_WORKLOADS_H

#include <stdio.h>

#include "plan.h"
#include "vramload/scenario/scenario.h"

#define WORKLOADS 5
/* A workload's clients are the game and at most one other. */
#define WORKLOAD_CLIENTS 2
/* That are measured. A phase with this name is not. */
#define WORKLOAD_PHASES 2
#define UNMEASURED_PHASE "setup"

struct workload {
	const char *name;
	void (*print)(const struct plan *plan, FILE *out);
};

extern const struct workload workloads[WORKLOADS];

/* Both return a scenario to free(), or NULL. */
struct scenario *workload_scenario(const struct workload *workload, const struct plan *plan,
				   struct failure *why);
/* One client, each of whose frames reads @bytes of system memory. */
struct scenario *workload_trial(uint64_t bytes, struct failure *why);

#endif
