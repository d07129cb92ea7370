/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef AMDGPU_SCANOUT_H
#define AMDGPU_SCANOUT_H

#include "gem_client.h"

#define SCANOUT_SIZE (640 * 480 * 4ULL)

/*
 * Shows @buffer, which pins it, in place of *@framebuffer (0 at first). With
 * NULL, turns the display off. The client must hold a primary node.
 */
int scanout_show(struct gem_client *client, const struct gem_buffer *buffer, uint32_t *framebuffer);

#endif
