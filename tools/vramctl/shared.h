/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMCTL_SHARED_H
#define VRAMCTL_SHARED_H

#include "fdinfo.h"
#include "lib/gpu.h"

/*
 * Fills in the resident bytes of those of @gpu's clients for which the kernel
 * gave none, so that a buffer that several of them hold counts once. @mount is
 * the cgroup tree, or NULL.
 */
void count_shared_once(const char *mount, const struct gpu *gpu, struct drm_clients *clients);

#endif
