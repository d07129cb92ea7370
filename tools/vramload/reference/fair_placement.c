// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdlib.h>

#include "fair_placement.h"
#include "lib/random.h"
#include "shares.h"

struct plan {
	struct bound *bound;
	const struct world *world;
	uint64_t room;
	uint64_t cgroup_room[MAX_CGROUPS];
	uint64_t share[MAX_PROCESSES];
	uint64_t sheltered[MAX_PROCESSES]; /* unread, but under dmem.min or dmem.low */
};

/* In the order in which they get space. */
enum claim {
	CLAIM_SHARE,
	CLAIM_STEADY,
	CLAIM_RARE,
	CLAIM_UNREAD
};

static int compare_size(const void *left, const void *right, void *buffers)
{
	int a = *(const int *)left, b = *(const int *)right;
	const struct buffer *all = buffers;

	if (all[a].size != all[b].size)
		return all[a].size < all[b].size ? 1 : -1;
	return a - b;
}

int bound_init(struct bound *bound, const struct world *world, uint64_t capacity)
{
	*bound = (struct bound){
		.capacity = capacity,
		.by_size = calloc(world->buffer_count + 1, sizeof(*bound->by_size)),
		.buffers = calloc(world->buffer_count + 1, sizeof(*bound->buffers)),
	};
	if (!bound->by_size || !bound->buffers)
		return -ENOMEM;
	for (int i = 0; i < world->buffer_count; i++)
		bound->by_size[i] = i;
	qsort_r(bound->by_size, world->buffer_count, sizeof(int), compare_size, world->buffers);
	return 0;
}

void bound_release(struct bound *bound)
{
	free(bound->by_size);
	free(bound->buffers);
}

static enum claim claim_of(const struct world *world, const struct buffer *buffer)
{
	int reader = buffer_reader(world, buffer);

	if (reader == NONE)
		return CLAIM_UNREAD;
	if (!process_is_steady(&world->processes[reader]))
		return CLAIM_RARE;
	return buffer->priority ? CLAIM_SHARE : CLAIM_STEADY;
}

static bool take_room(struct plan *plan, const struct buffer *buffer)
{
	const struct cgroup_spec *cgroups = plan->world->scenario->cgroups;
	int leaf = process_client(plan->world, buffer->process)->cgroup;

	if (buffer->size > plan->room)
		return false;
	for (int i = leaf; i != NONE; i = cgroups[i].parent)
		if (buffer->size > plan->cgroup_room[i])
			return false;
	for (int i = leaf; i != NONE; i = cgroups[i].parent)
		plan->cgroup_room[i] -= buffer->size;
	plan->room -= buffer->size;
	return true;
}

/* Gives space, largest first, to buffers of @claim or better that are now in or out of VRAM. */
static void choose(struct plan *plan, enum claim claim, bool in_vram)
{
	const struct world *world = plan->world;

	for (int n = 0; n < world->buffer_count; n++) {
		int i = plan->bound->by_size[n];
		struct bound_buffer *state = &plan->bound->buffers[i];
		const struct buffer *buffer = &world->buffers[i];
		uint64_t *share = NULL;

		if (state->chosen || state->in_vram != in_vram ||
		    !buffer_wants_vram(world, buffer) || claim_of(world, buffer) > claim)
			continue;
		/* Nothing is gained by fetching what nobody reads. */
		if (claim == CLAIM_UNREAD && state->known && !in_vram)
			continue;
		if (claim == CLAIM_SHARE) {
			int reader = buffer_reader(world, buffer);

			if (reader == NONE || buffer->size > plan->share[reader])
				continue;
			share = &plan->share[reader];
		}
		state->chosen = take_room(plan, buffer);
		if (state->chosen && share)
			*share -= buffer->size;
	}
}

static bool could_be_sheltered(const struct plan *plan, int i)
{
	const struct buffer *buffer = &plan->world->buffers[i];
	const struct bound_buffer *state = &plan->bound->buffers[i];

	return buffer_wants_vram(plan->world, buffer) && (state->in_vram || !state->known) &&
	       claim_of(plan->world, buffer) == CLAIM_UNREAD;
}

/* Protection that a cgroup's frames leave over covers its other buffers. */
static void add_sheltered_demand(struct plan *plan, uint64_t *demand)
{
	const struct world *world = plan->world;
	uint64_t used[MAX_CGROUPS + 1] = { 0 };

	for (int i = 0; i < world->process_count; i++)
		used[process_client(world, i)->cgroup + 1] += demand[i];
	for (int i = 0; i < world->buffer_count; i++) {
		const struct buffer *buffer = &world->buffers[i];
		int cgroup = process_client(world, buffer->process)->cgroup;

		if (!could_be_sheltered(plan, i) ||
		    used[cgroup + 1] + buffer->size > world_protection(world, cgroup))
			continue;
		used[cgroup + 1] += buffer->size;
		demand[buffer->process] += buffer->size;
		plan->sheltered[buffer->process] += buffer->size;
	}
}

static void choose_sheltered(struct plan *plan)
{
	for (int n = 0; n < plan->world->buffer_count; n++) {
		int i = plan->bound->by_size[n];
		const struct buffer *buffer = &plan->world->buffers[i];
		int owner = buffer->process;

		if (!could_be_sheltered(plan, i) ||
		    buffer->size > min_u64(plan->share[owner], plan->sheltered[owner]) ||
		    !take_room(plan, buffer))
			continue;
		plan->bound->buffers[i].chosen = true;
		plan->share[owner] -= buffer->size;
		plan->sheltered[owner] -= buffer->size;
	}
}

static uint64_t hash_inputs(const struct world *world)
{
	uint64_t hash = 1;

	for (int i = 0; i < world->scenario->cgroup_count; i++)
		for (int limit = 0; limit < LIMITS; limit++)
			hash = scramble(hash + world->limit[i][limit]);
	for (int i = 0; i < world->buffer_count; i++)
		if (world->buffers[i].live)
			hash = scramble(hash + 4 * (uint64_t)i +
					claim_of(world, &world->buffers[i]));
	return hash;
}

void bound_follow(struct bound *bound, const struct world *world)
{
	struct plan plan = { .bound = bound, .world = world, .room = bound->capacity };
	uint64_t demand[MAX_PROCESSES] = { 0 };
	uint64_t inputs = hash_inputs(world);

	if (inputs == bound->planned_for)
		return;
	bound->planned_for = inputs;

	for (int i = 0; i < world->scenario->cgroup_count; i++)
		plan.cgroup_room[i] = world->limit[i][LIMIT_MAX];
	for (int i = 0; i < world->buffer_count; i++) {
		const struct buffer *buffer = &world->buffers[i];
		int reader = buffer_reader(world, buffer);

		bound->buffers[i].chosen = false;
		if (!buffer_wants_vram(world, buffer))
			bound->buffers[i] = (struct bound_buffer){ 0 };
		else if (reader != NONE && claim_of(world, buffer) == CLAIM_SHARE)
			demand[reader] += buffer->size;
	}
	add_sheltered_demand(&plan, demand);
	shares_divide(world, bound->capacity, demand, plan.share);

	for (enum claim claim = CLAIM_SHARE; claim <= CLAIM_UNREAD; claim++) {
		choose(&plan, claim, true);
		choose(&plan, claim, false);
		if (claim == CLAIM_SHARE)
			choose_sheltered(&plan);
	}

	for (int i = 0; i < world->buffer_count; i++) {
		struct bound_buffer *state = &bound->buffers[i];

		/* A new buffer starts in the right place, at no cost. */
		if (state->known && state->in_vram != state->chosen)
			bound->moved += world->buffers[i].size;
		state->in_vram = state->chosen;
		state->known = world->buffers[i].live;
	}
}
