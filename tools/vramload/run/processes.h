/* SPDX-License-Identifier: GPL-2.0-only */
/* The clients' processes, from the director's side. */
#ifndef VRAMLOAD_PROCESSES_H
#define VRAMLOAD_PROCESSES_H

#include "cgroups.h"
#include "device.h"
#include "vramload/client/request.h"

struct cast {
	struct world *world;
	const struct device *device;
	const struct cgroups *cgroups;
	int sockets[MAX_PROCESSES];
};

/* Has each process of the action's client carry it out, and waits for that. */
int cast_act(struct cast *cast, const struct action *action, struct failure *why);

/* @budget->budget is BYTES_UNKNOWN without the series. */
int cast_ask_budget(struct cast *cast, int process, struct drm_amdgpu_info_vram_budget *budget,
		    struct failure *why);

/* Fails if a process has ended by itself. */
int cast_check(struct cast *cast, struct failure *why);

/* Has every process check its buffers and exit. */
int cast_dismiss(struct cast *cast, struct failure *why);
void cast_kill(struct cast *cast);

#endif
