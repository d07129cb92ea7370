/* SPDX-License-Identifier: GPL-2.0-only */
/* How a Direct3D layer turns a game's resources into Vulkan memory */
#ifndef FRAMES_ALLOCATOR_H
#define FRAMES_ALLOCATOR_H

#include "lib/units.h"
#include "renderer.h"

/* Every resource has the size of a 1080p image. */
#define RESOURCE_SIZE (8 * MIB)
#define MAX_RESOURCES 512

enum resource_kind {
	TEXTURE,
	RENDER_TARGET
};

/* The game numbers its resources from 0. */
struct allocator {
	void (*create)(unsigned int resource, enum resource_kind kind);
	/* The next frame reads @percent of the resource. */
	void (*use)(unsigned int resource, unsigned int percent);
	/* Optional: the game no longer needs the resource for now, and says so. */
	void (*evict)(unsigned int resource);
	/* Optional: runs before each frame. */
	void (*prepare_frame)(void);
};

extern const struct allocator dxvk, vkd3d;

#endif
