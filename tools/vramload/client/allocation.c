// SPDX-License-Identifier: GPL-2.0-only
/* A client's groups of buffers: allocating, ranking, freeing, and which of them are hot. */
#include <errno.h>
#include <stdlib.h>

#include "client.h"
#include "lib/clock.h"
#include "amdgpu/query.h"

static const struct set_spec *spec_of(const struct client *client, const struct group *group)
{
	return &client->state->scenario->sets[group->set];
}

int allocation_open(struct client *client, const struct group *group)
{
	struct allocation *allocation = allocation_of(client, group);

	allocation->memory = calloc(group->count, sizeof(*allocation->memory));
	allocation->by_rank = calloc(group->count, sizeof(*allocation->by_rank));
	allocation->hot_bytes = state_bytes(client->state, spec_of(client, group)->hot);
	return allocation->memory && allocation->by_rank ? 0 :
							   client_fail(client, -ENOMEM, "start");
}

static int tell_priority(struct client *client, struct use use)
{
	int err = set_priority(client->queue.fd, use.memory->handle, use.buffer->priority);
	struct drm_amdgpu_info_vram_budget budget;

	/* A kernel without budgets may know no priorities, and a real program would carry on. */
	if (err == -EINVAL && query_budget(client->queue.fd, &budget))
		return 0;
	return err ? client_fail(client, err, "set a priority") : 0;
}

static void forget_ranks(struct client *client, const struct group *group)
{
	allocation_of(client, group)->ranked = 0;
	allocation_of(client, group)->window_moves_at = 0;
	client->stale = true;
}

static int allocate(struct client *client, const struct group *group, int i)
{
	static const uint32_t domains[] = {
		[DOMAIN_VRAM_OR_GTT] = AMDGPU_GEM_DOMAIN_VRAM | AMDGPU_GEM_DOMAIN_GTT,
		[DOMAIN_VRAM] = AMDGPU_GEM_DOMAIN_VRAM,
		[DOMAIN_GTT] = AMDGPU_GEM_DOMAIN_GTT,
	};
	const struct set_spec *set = spec_of(client, group);
	struct use use = use_of(client, group, i);
	uint64_t flags = set->listed ? 0 : AMDGPU_GEM_CREATE_VM_ALWAYS_VALID;
	int err;

	if (set->cpu_writes && set->cpu_flag)
		flags |= AMDGPU_GEM_CREATE_CPU_ACCESS_REQUIRED;
	if (!set->cpu_writes && set->domain != DOMAIN_GTT)
		flags |= AMDGPU_GEM_CREATE_NO_CPU_ACCESS;
	if (buffer_is_discardable(client->state, use.buffer))
		flags |= AMDGPU_GEM_CREATE_DISCARDABLE | AMDGPU_GEM_CREATE_VRAM_CLEARED;
	err = memory_create(&client->queue, use.memory, use.buffer->size, domains[set->domain],
			    flags);
	if (!err && set->cpu_writes)
		err = memory_map_for_cpu(use.memory);
	if (err)
		return client_fail(client, err, "allocate a buffer");
	if (use.buffer->priority != BUFFER_PRIORITY_DEFAULT)
		err = tell_priority(client, use);
	use.buffer->handle = use.memory->handle;
	use.buffer->hot = false;
	use.buffer->in_vram = false;
	use.buffer->created_at = now_ns();
	use.buffer->probed_at = 0;
	use.buffer->sampled = false;
	use.buffer->live = true;
	client->state->created += use.buffer->size;
	forget_ranks(client, group);
	return err ?: contents_write(client, use);
}

static int allocate_next(struct client *client, const struct group *group)
{
	return allocate(client, group, allocation_of(client, group)->allocated++);
}

static int free_buffer(struct client *client, const struct group *group, int i)
{
	struct use use = use_of(client, group, i);
	int err;

	if (!use.memory->bo)
		return 0;
	/* Freeing the buffer unmaps its aliases. */
	for (int n = 0; n < ALIASES; n++)
		if (client->aliases[n].bo == use.memory->bo)
			client->aliases[n].bo = NULL;
	use.buffer->live = false;
	forget_ranks(client, group);
	err = memory_destroy(&client->queue, use.memory);
	return err ? client_fail(client, err, "free a buffer") : 0;
}

int allocation_start(struct client *client, const struct group *group)
{
	const struct set_spec *set = spec_of(client, group);
	struct allocation *allocation = allocation_of(client, group);
	int err = 0;

	allocation->wanted = true;
	allocation->allocated = 0;
	while (!set->pace && !set->follows_budget && allocation->allocated < group->count && !err)
		err = allocate_next(client, group);
	allocation->began = now_ns();
	allocation->replace_at = allocation->began + set->replace_every;
	return err;
}

int allocation_free(struct client *client, const struct group *group, int stride)
{
	int err = 0, seen = 0;

	if (stride == 1)
		allocation_of(client, group)->wanted = false;
	for (int i = 0; i < group->count && !err; i++)
		if (use_of(client, group, i).memory->bo && ++seen % stride == 0)
			err = free_buffer(client, group, i);
	return err;
}

int allocation_rank(struct client *client, const struct group *group, const struct action *action)
{
	int err = 0;

	state_rank(client->state, group, action->priority, action->line);
	forget_ranks(client, group);
	for (int i = 0; i < group->count && !err; i++)
		if (use_of(client, group, i).memory->bo)
			err = tell_priority(client, use_of(client, group, i));
	return err;
}

void allocation_set_hot(struct client *client, const struct group *group, uint64_t bytes)
{
	allocation_of(client, group)->hot_bytes = bytes;
	forget_ranks(client, group);
}

static int compare_rank(const void *left, const void *right, void *buffers)
{
	int a = *(const int *)left, b = *(const int *)right;
	const struct buffer *all = buffers;

	return all[b].priority - all[a].priority ?: a - b;
}

/* The window is a run of buffers in order of rank, which wraps round as it slides. */
static void place_window(struct client *client, const struct group *group, uint64_t now)
{
	uint64_t speed = state_bytes(client->state, spec_of(client, group)->slide);
	struct buffer *buffers = &client->state->buffers[group->first];
	struct allocation *allocation = allocation_of(client, group);
	uint64_t total = 0, skip, room = allocation->hot_bytes;
	int start = 0;

	if (!allocation->ranked) {
		for (int i = 0; i < group->count; i++)
			if (buffers[i].live)
				allocation->by_rank[allocation->ranked++] = i;
		qsort_r(allocation->by_rank, allocation->ranked, sizeof(int), compare_rank,
			buffers);
	}
	allocation->window_moves_at = UINT64_MAX;
	for (int n = 0; n < allocation->ranked; n++)
		total += buffers[allocation->by_rank[n]].size;
	if (!total)
		return;

	skip = (unsigned __int128)speed * excess(now, allocation->began) / NSEC_PER_SEC % total;
	for (; skip >= buffers[allocation->by_rank[start]].size; start++)
		skip -= buffers[allocation->by_rank[start]].size;
	if (speed)
		allocation->window_moves_at =
			now + (unsigned __int128)(buffers[allocation->by_rank[start]].size - skip) *
				      NSEC_PER_SEC / speed;

	for (int n = 0; n < allocation->ranked; n++) {
		struct buffer *buffer =
			&buffers[allocation->by_rank[(start + n) % allocation->ranked]];

		buffer->hot = buffer->size <= room;
		room = excess(room, buffer->size);
	}
	client->stale = true;
}

/* Frees the buffer whose turn it is, and allocates one like it. */
static int replace_next(struct client *client, const struct group *group)
{
	struct allocation *allocation = allocation_of(client, group);

	for (int tried = 0; tried < group->count; tried++) {
		int i = allocation->next_replaced;

		allocation->next_replaced = (i + 1) % group->count;
		if (use_of(client, group, i).memory->bo)
			return free_buffer(client, group, i) ?: allocate(client, group, i);
	}
	return 0;
}

int allocation_advance(struct client *client, const struct group *group, uint64_t now)
{
	struct allocation *allocation = allocation_of(client, group);
	uint64_t replace_every = spec_of(client, group)->replace_every;
	uint64_t pace = spec_of(client, group)->pace;
	int err = 0;

	while (pace && allocation->allocated < group->count &&
	       allocation->began + allocation->allocated * pace <= now && !err)
		err = allocate_next(client, group);
	if (replace_every && now >= allocation->replace_at && !err) {
		allocation->replace_at = now + replace_every;
		err = replace_next(client, group);
	}
	if (now >= allocation->window_moves_at)
		place_window(client, group, now);
	return err;
}

/* Without the series a driver can only offer what the others do not use just now. */
static uint64_t guess_budget(const struct client *client)
{
	uint64_t others = query_bytes(client->queue.fd, AMDGPU_INFO_VRAM_USAGE);

	for (int i = 0; i < client->use_count; i++)
		if (client->uses[i].buffer->in_vram)
			others = excess(others, client->uses[i].buffer->size);
	return excess(client->state->vram, others);
}

int allocation_follow_budget(struct client *client, const struct group *group)
{
	const struct state *state = client->state;
	const struct buffer *buffers = &state->buffers[group->first];
	struct allocation *allocation = allocation_of(client, group);
	struct drm_amdgpu_info_vram_budget answer;
	uint64_t budget, wanted = 0;
	int err = 0;

	budget = query_budget(client->queue.fd, &answer) ? guess_budget(client) : answer.budget;
	for (int i = 0; i < state->buffer_count; i++)
		if (state->buffers[i].process == client->index &&
		    buffer_wants_vram(state, &state->buffers[i]))
			wanted += state->buffers[i].size;

	while (wanted > budget && allocation->allocated && !err) {
		if (buffers[--allocation->allocated].live)
			wanted -= buffers[allocation->allocated].size;
		err = free_buffer(client, group, allocation->allocated);
	}
	while (allocation->allocated < group->count &&
	       wanted + buffers[allocation->allocated].size <= budget && !err) {
		wanted += buffers[allocation->allocated].size;
		err = allocate_next(client, group);
	}
	return err;
}
