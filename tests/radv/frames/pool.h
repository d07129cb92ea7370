/* SPDX-License-Identifier: GPL-2.0-only */
/* Chunks of one memory type, sized as DXVK sizes them and divided into slots for resources. */
#ifndef FRAMES_POOL_H
#define FRAMES_POOL_H

#include "allocator.h"

#define MAX_CHUNKS 64
#define LARGEST_CHUNK (256 * MIB)

struct chunk {
	struct memory memory;
	/* Both count slots. A chunk without any does not exist. */
	unsigned int size, used;
	bool taken[LARGEST_CHUNK / RESOURCE_SIZE];
	/* It is being emptied, and so takes no resource. */
	bool draining;
};

struct slot {
	struct chunk *chunk;
	unsigned int index;
};

struct pool {
	VkMemoryPropertyFlags type;
	float priority;
	uint32_t heap;
	/* In bytes */
	uint64_t budget, allocated, used, next_chunk, largest_chunk;
	/* The budget has refused a chunk at some time. */
	bool ran_out;
	struct chunk chunks[MAX_CHUNKS];
};

void pool_init(struct pool *pool, VkMemoryPropertyFlags type, float priority);
/* With @grow, also turns to draining chunks and then to a new one. Returns no chunk if full. */
struct slot pool_take(struct pool *pool, bool grow);
void pool_release(struct pool *pool, struct slot slot);
/* Frees the empty chunks, but keeps one of full size while within the budget. */
void pool_trim(struct pool *pool);
/* Makes @chunk the only one with resources that is draining. */
void pool_drain(struct pool *pool, struct chunk *chunk);
/* The chunk that is worth emptying into the others, or NULL */
struct chunk *pool_chunk_to_compact(struct pool *pool);

/* Allocates with @priority, and then sets it again if the driver has the call, as DXVK does. */
struct memory dxvk_memory_create(uint64_t size, VkMemoryPropertyFlags type, float priority);

/* NOLINTBEGIN(bugprone-macro-parentheses): it declares the variable */
#define for_each_chunk(c, pool) \
	for (struct chunk *c = (pool)->chunks; c < (pool)->chunks + MAX_CHUNKS; c++)
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
