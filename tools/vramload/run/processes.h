/* SPDX-License-Identifier: GPL-2.0-only */
/* The clients' processes, from the runner's side. */
#ifndef VRAMLOAD_PROCESSES_H
#define VRAMLOAD_PROCESSES_H

#include "cgroups.h"
#include "device.h"
#include "vramload/client/request.h"

struct process_pool {
	struct state *state;
	const struct device *device;
	const struct cgroups *cgroups;
	int sockets[MAX_PROCESSES];
};

/* Has each process of the action's client carry it out, and waits for that. */
int pool_act(struct process_pool *pool, const struct action *action, struct failure *why);

/* @budget->budget is BYTES_UNKNOWN without the series. */
int pool_ask_budget(struct process_pool *pool, int process,
		    struct drm_amdgpu_info_vram_budget *budget, struct failure *why);

/* Fails if a process has ended by itself. */
int pool_check(struct process_pool *pool, struct failure *why);

/* Has every process check its buffers and exit. */
int pool_stop(struct process_pool *pool, struct failure *why);
void pool_kill(struct process_pool *pool);

#endif
