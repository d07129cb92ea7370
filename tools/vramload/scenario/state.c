// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#include "lib/uapi.h"
#include "lib/random.h"
#include "state.h"

/* Drivers round larger allocations to this, and odd sizes would fragment VRAM unlike theirs. */
#define CHUNK (64 * KIB)

uint64_t world_bytes(const struct world *world, struct size size)
{
	return size.relative ? size_resolve(size, world->vram) : size.value;
}

static uint64_t whole_pages(uint64_t bytes)
{
	return max_u64(bytes / PAGE_BYTES * PAGE_BYTES, PAGE_BYTES);
}

static uint64_t pick_size(const struct world *world, const struct set_spec *set, uint64_t *random)
{
	struct size size = set->each[random_below(random, set->sizes)];
	uint64_t bytes = world_bytes(world, size);

	return size.relative && bytes >= 4 * CHUNK ? bytes / CHUNK * CHUNK : whole_pages(bytes);
}

/* Counts one group and its buffers, and fills them in if @world has the arrays. */
static int add_group(struct world *world, int process, int set)
{
	const struct set_spec *spec = &world->scenario->sets[set];
	uint64_t random = scramble(world->scenario->seed << 32 | world->group_count);
	struct group group = {
		.process = process,
		.set = set,
		.first = world->buffer_count,
		.total = whole_pages(world_bytes(world, spec->total)),
	};

	for (uint64_t left = group.total; left; group.count++) {
		uint64_t size = min_u64(pick_size(world, spec, &random), left);

		if (world->buffer_count == MAX_BUFFERS)
			return -E2BIG;
		if (world->buffers)
			world->buffers[world->buffer_count] = (struct buffer){
				.size = size,
				.process = process,
				.set = set,
				.importer = NONE,
			};
		world->buffer_count++;
		left -= size;
	}
	if (world->groups) {
		world->groups[world->group_count] = group;
		world_rank(world, &group, spec->priority, 0);
	}
	world->group_count++;
	return 0;
}

static int add_process(struct world *world, int client, struct failure *why)
{
	const struct scenario *s = world->scenario;

	if (world->processes)
		world->processes[world->process_count] = (struct process){
			.client = client,
			.period = s->clients[client].period,
			.gpu_time = s->clients[client].gpu_time,
		};
	for (int set = 0; set < s->set_count; set++) {
		if (s->sets[set].client == client && add_group(world, world->process_count, set)) {
			failure_set(why, E2BIG, "that makes more than %d buffers", MAX_BUFFERS);
			return scenario_blame(s, s->sets[set].line, why);
		}
	}
	world->process_count++;
	return 0;
}

static int lay_out(struct world *world, struct failure *why)
{
	const struct scenario *s = world->scenario;

	for (int i = 0; i < s->cgroup_count; i++)
		for (int limit = 0; limit < LIMITS; limit++)
			world->limit[i][limit] = world_bytes(world, s->cgroups[i].limit[limit]);
	for (int client = 0; client < s->client_count; client++)
		for (int copy = 0; copy < s->clients[client].count; copy++)
			if (add_process(world, client, why))
				return -E2BIG;
	return 0;
}

struct world *world_create(const struct scenario *scenario, uint64_t vram, struct failure *why)
{
	struct world sizes = { .scenario = scenario, .vram = vram };
	struct world *world;
	size_t bytes;

	if (lay_out(&sizes, why))
		return NULL;
	bytes = sizeof(*world) + sizes.process_count * sizeof(struct process) +
		sizes.group_count * sizeof(struct group) +
		sizes.buffer_count * sizeof(struct buffer);
	world = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (world != MAP_FAILED) {
		world->mapped = bytes;
		world->frame_log = frame_log_create();
	}
	if (world == MAP_FAILED || !world->frame_log) {
		failure_set(why, errno, "cannot map shared memory: %s", strerror(errno));
		world_destroy(world == MAP_FAILED ? NULL : world);
		return NULL;
	}
	world->scenario = scenario;
	world->vram = vram;
	world->processes = (struct process *)(world + 1);
	world->groups = (struct group *)(world->processes + sizes.process_count);
	world->buffers = (struct buffer *)(world->groups + sizes.group_count);
	lay_out(world, why);
	return world;
}

void world_destroy(struct world *world)
{
	if (!world)
		return;
	frame_log_destroy(world->frame_log);
	munmap(world, world->mapped);
}

void world_rank(struct world *world, const struct group *group, struct priority_spec spec,
		uint64_t salt)
{
	struct buffer *buffers = &world->buffers[group->first];
	uint64_t random = scramble(world->scenario->seed << 32 | group->first) + salt;

	for (int i = 0; i < group->count; i++) {
		/* Spread evenly, and never 0, which has a meaning of its own. */
		uint16_t step = 1 + (uint64_t)i * BUFFER_PRIORITY_MAX / group->count;
		uint16_t *priority = &buffers[i].priority;

		switch (spec.ranking) {
		case RANK_FIXED:
			*priority = spec.value;
			break;
		case RANK_ASCENDING:
			*priority = step;
			break;
		case RANK_DESCENDING:
			*priority = BUFFER_PRIORITY_MAX + 1 - step;
			break;
		case RANK_REVERSED:
			*priority = BUFFER_PRIORITY_MAX + 1 - max_u64(*priority, 1);
			break;
		case RANK_SHUFFLED: {
			uint16_t *other = &buffers[random_below(&random, i + 1)].priority;

			*priority = *other;
			*other = step;
		}
		}
	}
}

void world_bury(struct world *world, int process)
{
	world->processes[process].state = PROCESS_GONE;
	for (int i = 0; i < world->buffer_count; i++) {
		struct buffer *buffer = &world->buffers[i];

		if (buffer->importer == process)
			buffer->importer = NONE;
		if (buffer_holder(world, buffer) == NONE)
			buffer->live = false;
	}
}

bool target_covers(const struct world *world, struct target target, const struct buffer *buffer)
{
	if (target.set != NONE)
		return buffer->set == target.set;
	return target.client == NONE || buffer_set(world, buffer)->client == target.client;
}

int buffer_reader(const struct world *world, const struct buffer *buffer)
{
	if (!buffer->live)
		return NONE;
	if (buffer->importer != NONE && world->processes[buffer->importer].state == PROCESS_ACTIVE)
		return buffer->importer;
	if (buffer->hot && world->processes[buffer->process].state == PROCESS_ACTIVE)
		return buffer->process;
	return NONE;
}

int buffer_holder(const struct world *world, const struct buffer *buffer)
{
	return world->processes[buffer->process].state == PROCESS_GONE ? buffer->importer :
									 buffer->process;
}

bool world_cgroup_within(const struct world *world, int cgroup, int ancestor)
{
	while (cgroup != ancestor && cgroup != NONE)
		cgroup = world->scenario->cgroups[cgroup].parent;
	return cgroup == ancestor;
}
