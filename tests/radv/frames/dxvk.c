// SPDX-License-Identifier: GPL-2.0-only
/*
 * A model of DXVK 3.0, which manages VRAM itself. It never allocates beyond the budget, and puts
 * the rest into system memory. Once that has happened, it also moves unused resources there. It
 * moves a resource back when the game uses it and the budget allows.
 *
 * Its priorities say little. RADV asks for no dedicated memory except for shared images, so render
 * targets lie in the same chunks as textures, at 0.5.
 */
#include "lib/clock.h"
#include "lib/util.h"
#include "pool.h"

#define REVIEW_PERIOD (500 * NSEC_PER_MSEC)
#define MOVED_IN_A_FRAME (16 * MIB)
/* Constants and dynamic vertices, which the CPU writes for each frame */
#define CONSTANTS_SIZE (16 * MIB)
#define CONSTANTS_READ_PERCENT 25

enum move {
	STAY,
	EVICT,
	RESTORE,
	/* Into another chunk of the same pool */
	COMPACT,
};

struct resource {
	struct pool *pool;
	struct slot slot;
	/* Not used since its chunk was last scanned */
	bool idle;
	enum move move;
};

static struct resource resources[MAX_RESOURCES];
static unsigned int resource_count;
static struct pool vram, sysmem;
static struct memory constants;

/* NOLINTBEGIN(bugprone-macro-parentheses): it declares the variable */
#define for_each_resource(r) \
	for (struct resource *r = resources; r < resources + resource_count; r++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* What the driver and the constants take comes off the budget, and so does 1% of the heap. */
static void read_budget(void)
{
	VkPhysicalDeviceMemoryBudgetPropertiesEXT heaps = device_budget();
	uint64_t margin = device.memory.memoryHeaps[vram.heap].size / 100;

	vram.budget = excess(heaps.heapBudget[vram.heap],
			     excess(heaps.heapUsage[vram.heap], vram.allocated) + margin);
}

static void start(void)
{
	pool_init(&vram, DEVICE_LOCAL, 0.5f);
	pool_init(&sysmem, HOST_LOCAL, NO_PRIORITY);
	constants = dxvk_memory_create(CONSTANTS_SIZE, VISIBLE_VRAM, 0.0f);
	read_budget();
}

static void create(unsigned int number, enum resource_kind kind)
{
	struct resource *resource = &resources[number];

	if (!resource_count)
		start();
	resource_count = number + 1;
	*resource = (struct resource){ .pool = &vram, .slot = pool_take(&vram, true) };
	if (!resource->slot.chunk)
		*resource = (struct resource){ .pool = &sysmem, .slot = pool_take(&sysmem, true) };
	if (!resource->slot.chunk)
		errx(1, "system memory is full");
}

static void read_slot(struct slot slot, unsigned int percent)
{
	frame_read(&slot.chunk->memory, slot.index * RESOURCE_SIZE, RESOURCE_SIZE, percent);
}

static void use(unsigned int number, unsigned int percent)
{
	struct resource *resource = &resources[number];

	resource->idle = false;
	if (resource->pool == &sysmem && resource->move == STAY)
		resource->move = RESTORE;
	read_slot(resource->slot, percent);
}

/* The resources of @chunk that are not leaving its pool go to other chunks. */
static void empty_chunk(struct pool *pool, struct chunk *chunk)
{
	pool_drain(pool, chunk);
	for_each_resource(resource)
		if (resource->slot.chunk == chunk && resource->move == STAY)
			resource->move = COMPACT;
}

static void compact(struct pool *pool)
{
	struct chunk *chunk = pool_chunk_to_compact(pool);

	if (chunk)
		empty_chunk(pool, chunk);
}

/* Marks the chunk's resources as idle, and evicts up to @bytes of those that were already. */
static void scan_chunk(struct chunk *chunk, uint64_t bytes)
{
	uint64_t evicted = 0;

	if (chunk->draining)
		return;
	for_each_resource(resource) {
		if (resource->slot.chunk != chunk)
			continue;
		if (resource->idle && evicted < bytes) {
			resource->move = EVICT;
			evicted += RESOURCE_SIZE;
		}
		resource->idle = true;
	}
	if (evicted)
		empty_chunk(&vram, chunk);
}

/* Each chunk in turn is scanned in two reviews running. The aim is room for two full chunks. */
static void evict_idle_resources(void)
{
	static unsigned int turn = MAX_CHUNKS - 1;
	uint64_t bytes = excess(vram.used + 2 * vram.largest_chunk, vram.budget);

	if (!vram.ran_out || !bytes)
		return;
	scan_chunk(&vram.chunks[turn], bytes);
	for (int i = 0; i < MAX_CHUNKS; i++) {
		turn = (turn + 1) % MAX_CHUNKS;
		if (vram.chunks[turn].size && !vram.chunks[turn].draining)
			break;
	}
	scan_chunk(&vram.chunks[turn], bytes);
}

/* A move that finds no room is forgotten. The copy is charged to the frame, at both ends. */
static void try_move(struct resource *resource)
{
	struct pool *pool = resource->move == EVICT   ? &sysmem :
			    resource->move == RESTORE ? &vram :
							resource->pool;
	struct slot slot = pool_take(pool, resource->move != COMPACT);

	resource->move = STAY;
	if (!slot.chunk)
		return;
	read_slot(resource->slot, 100);
	read_slot(slot, 100);
	pool_release(resource->pool, resource->slot);
	*resource = (struct resource){ .pool = pool, .slot = slot };
}

/* Takes the resources in turn. An eviction is the last move of its frame. */
static void move_resources(void)
{
	static unsigned int turn;
	uint64_t left = MOVED_IN_A_FRAME;

	for (unsigned int i = 0; i < resource_count && left >= RESOURCE_SIZE; i++) {
		struct resource *resource = &resources[turn++ % resource_count];

		if (resource->move == STAY)
			continue;
		left = resource->move == EVICT ? 0 : left - RESOURCE_SIZE;
		try_move(resource);
	}
}

static void prepare_frame(void)
{
	static uint64_t next_review;

	if (now_ns() >= next_review) {
		next_review = now_ns() + REVIEW_PERIOD;
		read_budget();
		pool_trim(&vram);
		pool_trim(&sysmem);
		compact(&vram);
		compact(&sysmem);
		evict_idle_resources();
	}
	move_resources();
	frame_read(&constants, 0, CONSTANTS_SIZE, CONSTANTS_READ_PERCENT);
}

const struct allocator dxvk = { .create = create, .use = use, .prepare_frame = prepare_frame };
