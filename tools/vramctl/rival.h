/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds the cgroup against which another's protection does not hold, and says why. */
#ifndef VRAMCTL_RIVAL_H
#define VRAMCTL_RIVAL_H

#include "fdinfo.h"
#include "lib/gpu.h"
#include "lib/kernel.h"

/* A protected cgroup on one GPU. */
struct contest {
	const char *mount;
	const struct kernel *kernel;
	const struct gpu *gpu;
	const char *cgroup;
};

/*
 * Both return whether they found something, and then describe it with its cure.
 * The first looks for a cgroup that is free to take VRAM from the protected one.
 * The second explains buffers that are outside VRAM although protection covers them.
 */
bool rival_find_unchecked(const struct contest *contest, struct failure *finding);
bool rival_explain_spill(const struct contest *contest, const struct drm_clients *clients,
			 struct failure *finding);

/* Below this, what a cgroup holds is not worth a warning. */
uint64_t notable_bytes(const struct gpu *gpu);

#endif
