// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#include "lib/uapi.h"
#include "lib/random.h"
#include "state.h"

/* Drivers round larger allocations to this, and odd sizes would fragment VRAM unlike theirs. */
#define CHUNK (64 * KIB)

uint64_t state_bytes(const struct state *state, struct size size)
{
	return size.relative ? size_resolve(size, state->vram) : size.value;
}

static uint64_t whole_pages(uint64_t bytes)
{
	return max_u64(bytes / PAGE_BYTES * PAGE_BYTES, PAGE_BYTES);
}

static uint64_t pick_size(const struct state *state, const struct set_spec *set, uint64_t *random)
{
	struct size size = set->each[random_below(random, set->sizes)];
	uint64_t bytes = state_bytes(state, size);

	return size.relative && bytes >= 4 * CHUNK ? bytes / CHUNK * CHUNK : whole_pages(bytes);
}

/* Counts one group and its buffers, and fills them in if @state has the arrays. */
static int add_group(struct state *state, int process, int set)
{
	const struct set_spec *spec = &state->scenario->sets[set];
	uint64_t random = scramble(state->scenario->seed << 32 | state->group_count);
	struct group group = {
		.process = process,
		.set = set,
		.first = state->buffer_count,
		.total = whole_pages(state_bytes(state, spec->total)),
	};

	for (uint64_t left = group.total; left; group.count++) {
		uint64_t size = min_u64(pick_size(state, spec, &random), left);

		if (state->buffer_count == MAX_BUFFERS)
			return -E2BIG;
		if (state->buffers)
			state->buffers[state->buffer_count] = (struct buffer){
				.size = size,
				.process = process,
				.set = set,
				.importer = NONE,
			};
		state->buffer_count++;
		left -= size;
	}
	if (state->groups) {
		state->groups[state->group_count] = group;
		state_rank(state, &group, spec->priority, 0);
	}
	state->group_count++;
	return 0;
}

static int add_process(struct state *state, int client, struct failure *why)
{
	const struct scenario *s = state->scenario;

	if (state->processes)
		state->processes[state->process_count] = (struct process){
			.client = client,
			.period = s->clients[client].period,
			.gpu_time = s->clients[client].gpu_time,
		};
	for (int set = 0; set < s->set_count; set++) {
		if (s->sets[set].client == client && add_group(state, state->process_count, set)) {
			failure_set(why, E2BIG, "that makes more than %d buffers", MAX_BUFFERS);
			return scenario_blame(s, s->sets[set].line, why);
		}
	}
	state->process_count++;
	return 0;
}

static int lay_out(struct state *state, struct failure *why)
{
	const struct scenario *s = state->scenario;

	for (int i = 0; i < s->cgroup_count; i++)
		for (int limit = 0; limit < LIMITS; limit++)
			state->limit[i][limit] = state_bytes(state, s->cgroups[i].limit[limit]);
	for (int client = 0; client < s->client_count; client++)
		for (int copy = 0; copy < s->clients[client].count; copy++)
			if (add_process(state, client, why))
				return -E2BIG;
	return 0;
}

struct state *state_create(const struct scenario *scenario, uint64_t vram, struct failure *why)
{
	struct state sizes = { .scenario = scenario, .vram = vram };
	struct state *state;
	size_t bytes;

	if (lay_out(&sizes, why))
		return NULL;
	bytes = sizeof(*state) + sizes.process_count * sizeof(struct process) +
		sizes.group_count * sizeof(struct group) +
		sizes.buffer_count * sizeof(struct buffer);
	state = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (state != MAP_FAILED) {
		state->mapped = bytes;
		state->frame_log = frame_log_create();
	}
	if (state == MAP_FAILED || !state->frame_log) {
		failure_set(why, errno, "cannot map shared memory: %s", strerror(errno));
		state_destroy(state == MAP_FAILED ? NULL : state);
		return NULL;
	}
	state->scenario = scenario;
	state->vram = vram;
	state->processes = (struct process *)(state + 1);
	state->groups = (struct group *)(state->processes + sizes.process_count);
	state->buffers = (struct buffer *)(state->groups + sizes.group_count);
	lay_out(state, why);
	return state;
}

void state_destroy(struct state *state)
{
	if (!state)
		return;
	frame_log_destroy(state->frame_log);
	munmap(state, state->mapped);
}

void state_rank(struct state *state, const struct group *group, struct priority_spec spec,
		uint64_t salt)
{
	struct buffer *buffers = &state->buffers[group->first];
	uint64_t random = scramble(state->scenario->seed << 32 | group->first) + salt;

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

void state_mark_exited(struct state *state, int process)
{
	state->processes[process].state = PROCESS_GONE;
	for (int i = 0; i < state->buffer_count; i++) {
		struct buffer *buffer = &state->buffers[i];

		if (buffer->importer == process)
			buffer->importer = NONE;
		if (buffer_holder(state, buffer) == NONE)
			buffer->live = false;
	}
}

bool target_covers(const struct state *state, struct target target, const struct buffer *buffer)
{
	if (target.set != NONE)
		return buffer->set == target.set;
	return target.client == NONE || buffer_set(state, buffer)->client == target.client;
}

int buffer_reader(const struct state *state, const struct buffer *buffer)
{
	if (!buffer->live)
		return NONE;
	if (buffer->importer != NONE && state->processes[buffer->importer].state == PROCESS_ACTIVE)
		return buffer->importer;
	if (buffer->hot && state->processes[buffer->process].state == PROCESS_ACTIVE)
		return buffer->process;
	return NONE;
}

int buffer_holder(const struct state *state, const struct buffer *buffer)
{
	return state->processes[buffer->process].state == PROCESS_GONE ? buffer->importer :
									 buffer->process;
}

bool state_cgroup_within(const struct state *state, int cgroup, int ancestor)
{
	while (cgroup != ancestor && cgroup != NONE)
		cgroup = state->scenario->cgroups[cgroup].parent;
	return cgroup == ancestor;
}
