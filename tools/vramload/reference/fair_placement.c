// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdlib.h>

#include "fair_placement.h"
#include "lib/random.h"
#include "shares.h"

struct plan {
	struct fair_placement *fair;
	const struct state *state;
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

int fair_placement_init(struct fair_placement *fair, const struct state *state, uint64_t capacity)
{
	*fair = (struct fair_placement){
		.capacity = capacity,
		.by_size = calloc(state->buffer_count + 1, sizeof(*fair->by_size)),
		.buffers = calloc(state->buffer_count + 1, sizeof(*fair->buffers)),
	};
	if (!fair->by_size || !fair->buffers)
		return -ENOMEM;
	for (int i = 0; i < state->buffer_count; i++)
		fair->by_size[i] = i;
	qsort_r(fair->by_size, state->buffer_count, sizeof(int), compare_size, state->buffers);
	return 0;
}

void fair_placement_release(struct fair_placement *fair)
{
	free(fair->by_size);
	free(fair->buffers);
}

static enum claim claim_of(const struct state *state, const struct buffer *buffer)
{
	int reader = buffer_reader(state, buffer);

	if (reader == NONE)
		return CLAIM_UNREAD;
	if (!process_is_steady(&state->processes[reader]))
		return CLAIM_RARE;
	return buffer->priority ? CLAIM_SHARE : CLAIM_STEADY;
}

static bool take_room(struct plan *plan, const struct buffer *buffer)
{
	const struct cgroup_spec *cgroups = plan->state->scenario->cgroups;
	int leaf = process_client(plan->state, buffer->process)->cgroup;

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
	const struct state *state = plan->state;

	for (int n = 0; n < state->buffer_count; n++) {
		int i = plan->fair->by_size[n];
		struct fair_buffer *entry = &plan->fair->buffers[i];
		const struct buffer *buffer = &state->buffers[i];
		uint64_t *share = NULL;

		if (entry->chosen || entry->in_vram != in_vram ||
		    !buffer_wants_vram(state, buffer) || claim_of(state, buffer) > claim)
			continue;
		/* Nothing is gained by fetching what nobody reads. */
		if (claim == CLAIM_UNREAD && entry->known && !in_vram)
			continue;
		if (claim == CLAIM_SHARE) {
			int reader = buffer_reader(state, buffer);

			if (reader == NONE || buffer->size > plan->share[reader])
				continue;
			share = &plan->share[reader];
		}
		entry->chosen = take_room(plan, buffer);
		if (entry->chosen && share)
			*share -= buffer->size;
	}
}

static bool could_be_sheltered(const struct plan *plan, int i)
{
	const struct buffer *buffer = &plan->state->buffers[i];
	const struct fair_buffer *entry = &plan->fair->buffers[i];

	return buffer_wants_vram(plan->state, buffer) && (entry->in_vram || !entry->known) &&
	       claim_of(plan->state, buffer) == CLAIM_UNREAD;
}

/* Protection that a cgroup's frames leave over covers its other buffers. */
static void add_sheltered_demand(struct plan *plan, uint64_t *demand)
{
	const struct state *state = plan->state;
	uint64_t used[MAX_CGROUPS + 1] = { 0 };

	for (int i = 0; i < state->process_count; i++)
		used[process_client(state, i)->cgroup + 1] += demand[i];
	for (int i = 0; i < state->buffer_count; i++) {
		const struct buffer *buffer = &state->buffers[i];
		int cgroup = process_client(state, buffer->process)->cgroup;

		if (!could_be_sheltered(plan, i) ||
		    used[cgroup + 1] + buffer->size > state_protection(state, cgroup))
			continue;
		used[cgroup + 1] += buffer->size;
		demand[buffer->process] += buffer->size;
		plan->sheltered[buffer->process] += buffer->size;
	}
}

static void choose_sheltered(struct plan *plan)
{
	for (int n = 0; n < plan->state->buffer_count; n++) {
		int i = plan->fair->by_size[n];
		const struct buffer *buffer = &plan->state->buffers[i];
		int owner = buffer->process;

		if (!could_be_sheltered(plan, i) ||
		    buffer->size > min_u64(plan->share[owner], plan->sheltered[owner]) ||
		    !take_room(plan, buffer))
			continue;
		plan->fair->buffers[i].chosen = true;
		plan->share[owner] -= buffer->size;
		plan->sheltered[owner] -= buffer->size;
	}
}

static uint64_t hash_inputs(const struct state *state)
{
	uint64_t hash = 1;

	for (int i = 0; i < state->scenario->cgroup_count; i++)
		for (int limit = 0; limit < LIMITS; limit++)
			hash = scramble(hash + state->limit[i][limit]);
	for (int i = 0; i < state->buffer_count; i++)
		if (state->buffers[i].live)
			hash = scramble(hash + 4 * (uint64_t)i +
					claim_of(state, &state->buffers[i]));
	return hash;
}

void fair_placement_follow(struct fair_placement *fair, const struct state *state)
{
	struct plan plan = { .fair = fair, .state = state, .room = fair->capacity };
	uint64_t demand[MAX_PROCESSES] = { 0 };
	uint64_t inputs = hash_inputs(state);

	if (inputs == fair->planned_for)
		return;
	fair->planned_for = inputs;

	for (int i = 0; i < state->scenario->cgroup_count; i++)
		plan.cgroup_room[i] = state->limit[i][LIMIT_MAX];
	for (int i = 0; i < state->buffer_count; i++) {
		const struct buffer *buffer = &state->buffers[i];
		int reader = buffer_reader(state, buffer);

		fair->buffers[i].chosen = false;
		if (!buffer_wants_vram(state, buffer))
			fair->buffers[i] = (struct fair_buffer){ 0 };
		else if (reader != NONE && claim_of(state, buffer) == CLAIM_SHARE)
			demand[reader] += buffer->size;
	}
	add_sheltered_demand(&plan, demand);
	shares_divide(state, fair->capacity, demand, plan.share);

	for (enum claim claim = CLAIM_SHARE; claim <= CLAIM_UNREAD; claim++) {
		choose(&plan, claim, true);
		choose(&plan, claim, false);
		if (claim == CLAIM_SHARE)
			choose_sheltered(&plan);
	}

	for (int i = 0; i < state->buffer_count; i++) {
		struct fair_buffer *entry = &fair->buffers[i];

		/* A new buffer starts in the right place, at no cost. */
		if (entry->known && entry->in_vram != entry->chosen)
			fair->moved += state->buffers[i].size;
		entry->in_vram = entry->chosen;
		entry->known = state->buffers[i].live;
	}
}
