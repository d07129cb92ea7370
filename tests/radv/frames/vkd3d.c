// SPDX-License-Identifier: GPL-2.0-only
/*
 * A model of vkd3d-proton with committed resources. One of this size gets memory of its own, and
 * all placement is left to the driver: the budget is the game's business in Direct3D 12.
 */
#include "allocator.h"

#define NORMAL_PRIORITY 0.5f
/* This rises by one part in 655,350 for each 10 MiB of a render target. */
#define HIGH_PRIORITY 0.7f

static struct memory memories[MAX_RESOURCES];

static void create(unsigned int resource, enum resource_kind kind)
{
	memories[resource] = memory_create(RESOURCE_SIZE, DEVICE_LOCAL,
					   kind == RENDER_TARGET ? HIGH_PRIORITY : NORMAL_PRIORITY);
}

static void use(unsigned int resource, unsigned int percent)
{
	frame_read(&memories[resource], 0, RESOURCE_SIZE, percent);
}

/* ID3D12Device::Evict() does nothing without pageable memory. */
static void evict(unsigned int resource)
{
	if (device.has_pageable_feature)
		memory_set_priority(memories[resource].handle, 0.0f);
}

const struct allocator vkd3d = { .create = create, .use = use, .evict = evict };
