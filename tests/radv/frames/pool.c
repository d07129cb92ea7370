// SPDX-License-Identifier: GPL-2.0-only
#include "pool.h"

#include "lib/util.h"

#define FIRST_CHUNK (4 * MIB)
#define LEAST_CHUNKS_IN_HEAP 7
#define LEAST_RESOURCES_IN_CHUNK 4

struct memory dxvk_memory_create(uint64_t size, VkMemoryPropertyFlags type, float priority)
{
	struct memory memory = memory_create(size, type, priority);

	if (device.has_pageable_feature && priority != NO_PRIORITY)
		memory_set_priority(memory.handle, priority);
	return memory;
}

void pool_init(struct pool *pool, VkMemoryPropertyFlags type, float priority)
{
	uint32_t heap = device.memory.memoryTypes[memory_type_index(type)].heapIndex;

	*pool = (struct pool){ .type = type,
			       .priority = priority,
			       .heap = heap,
			       .budget = device.memory.memoryHeaps[heap].size,
			       .next_chunk = FIRST_CHUNK,
			       .largest_chunk = LARGEST_CHUNK };
	while (LEAST_CHUNKS_IN_HEAP * pool->largest_chunk > pool->budget)
		pool->largest_chunk /= 2;
}

static struct chunk *chunk_with_room(struct pool *pool)
{
	for_each_chunk(chunk, pool)
		if (!chunk->draining && chunk->used < chunk->size)
			return chunk;
	return NULL;
}

static struct chunk *add_chunk(struct pool *pool)
{
	uint64_t size = max_u64(pool->next_chunk, LEAST_RESOURCES_IN_CHUNK * RESOURCE_SIZE);
	struct chunk *chunk = pool->chunks;

	for (; size >= RESOURCE_SIZE && pool->allocated + size > pool->budget; size /= 2)
		pool->ran_out = true;
	if (size < RESOURCE_SIZE)
		return NULL;

	while (chunk->size)
		if (++chunk == pool->chunks + MAX_CHUNKS)
			errx(1, "more than %d chunks", MAX_CHUNKS);
	chunk->memory = dxvk_memory_create(size, pool->type, pool->priority);
	chunk->size = size / RESOURCE_SIZE;
	pool->allocated += size;
	if (pool->next_chunk < pool->largest_chunk && pool->next_chunk <= pool->allocated / 2)
		pool->next_chunk *= 2;
	return chunk;
}

struct slot pool_take(struct pool *pool, bool grow)
{
	struct slot slot = { .chunk = chunk_with_room(pool) };

	if (!slot.chunk && grow) {
		for_each_chunk(chunk, pool)
			chunk->draining = false;
		slot.chunk = chunk_with_room(pool) ?: add_chunk(pool);
	}
	if (!slot.chunk)
		return slot;

	while (slot.chunk->taken[slot.index])
		slot.index++;
	slot.chunk->taken[slot.index] = true;
	slot.chunk->used++;
	pool->used += RESOURCE_SIZE;
	return slot;
}

void pool_release(struct pool *pool, struct slot slot)
{
	slot.chunk->taken[slot.index] = false;
	slot.chunk->used--;
	pool->used -= RESOURCE_SIZE;
}

void pool_trim(struct pool *pool)
{
	uint64_t spare = 0;

	for_each_chunk(chunk, pool) {
		uint64_t size = chunk->size * RESOURCE_SIZE;

		if (!size || chunk->used)
			continue;
		if (size >= pool->next_chunk && pool->allocated <= pool->budget &&
		    spare + size <= pool->largest_chunk) {
			spare += size;
			continue;
		}
		memory_destroy(&chunk->memory);
		pool->allocated -= size;
		*chunk = (struct chunk){};
	}
}

void pool_drain(struct pool *pool, struct chunk *chunk)
{
	for_each_chunk(other, pool)
		if (other->used)
			other->draining = other == chunk;
}

struct chunk *pool_chunk_to_compact(struct pool *pool)
{
	uint64_t tolerated = pool->used / (pool->type & DEVICE_LOCAL ? 8 : 3) + pool->next_chunk;
	struct chunk *emptiest = NULL;
	unsigned int free_slots = 0;

	for_each_chunk(chunk, pool) {
		if (!chunk->used || chunk->draining)
			continue;
		free_slots += chunk->size - chunk->used;
		if (!emptiest || chunk->used < emptiest->used)
			emptiest = chunk;
	}
	if (!emptiest ||
	    (pool->allocated <= pool->budget && free_slots * RESOURCE_SIZE <= tolerated))
		return NULL;

	/* The other chunks need half as much room again as it holds. */
	free_slots -= emptiest->size - emptiest->used;
	return 2 * free_slots >= 3 * emptiest->used ? emptiest : NULL;
}
