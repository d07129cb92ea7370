// SPDX-License-Identifier: GPL-2.0-only
/*
 * Where the rules leave room, the kernel has the benefit of the doubt: a buffer is entitled only
 * if it is so under every reading. So this can miss a fault, but should never invent one.
 */
#include <stdlib.h>

#include "policy_rules.h"
#include "shares.h"

/* By process. */
struct accounts {
	const struct state *state;
	uint64_t free;
	uint64_t resident[MAX_PROCESSES];
	uint64_t held[MAX_PROCESSES]; /* resident, and counting towards a share */
	uint64_t loose[MAX_PROCESSES]; /* resident, and cold or of priority 0 */
	uint64_t least_share[MAX_PROCESSES];
	uint64_t most_share[MAX_PROCESSES];
};

static bool is_in_use(const struct state *state, const struct buffer *buffer)
{
	if (buffer_set(state, buffer)->listed)
		return buffer_reader(state, buffer) != NONE;
	return state->processes[buffer->process].state == PROCESS_ACTIVE;
}

/* True also for a client so slow that the kernel may take it for idle. */
static bool may_have_claim(const struct state *state, const struct buffer *buffer)
{
	return buffer->priority && is_in_use(state, buffer);
}

static bool is_protected_from(const struct state *state, int victim, int mover)
{
	int theirs = process_client(state, victim)->cgroup;
	int ours = mover == NONE ? NONE : process_client(state, mover)->cgroup;

	for (; !state_cgroup_within(state, ours, theirs);
	     theirs = state->scenario->cgroups[theirs].parent)
		if (state->limit[theirs][LIMIT_MIN] || state->limit[theirs][LIMIT_LOW])
			return true;
	return false;
}

static void take_accounts(struct accounts *accounts)
{
	const struct state *state = accounts->state;
	uint64_t most[MAX_PROCESSES] = { 0 }, least[MAX_PROCESSES] = { 0 };
	uint64_t capacity = accounts->free;

	for (int i = 0; i < state->buffer_count; i++) {
		const struct buffer *buffer = &state->buffers[i];
		int holder = buffer_holder(state, buffer);
		bool claims;

		if (!buffer_wants_vram(state, buffer))
			continue;
		claims = may_have_claim(state, buffer);
		if (claims || (buffer->in_vram && is_protected_from(state, holder, NONE)))
			most[holder] += buffer->size;
		if (claims && process_is_steady(&state->processes[holder]))
			least[holder] += buffer->size;
		if (buffer->in_vram) {
			capacity += buffer->size;
			accounts->resident[holder] += buffer->size;
			(claims ? accounts->held : accounts->loose)[holder] += buffer->size;
		}
	}
	shares_divide(state, excess(capacity, headroom(state)), most, accounts->least_share);
	shares_divide(state, capacity, least, accounts->most_share);
	for (int i = 0; i < state->process_count; i++)
		if (!process_is_steady(&state->processes[i]))
			accounts->most_share[i] = most[i];
}

/* What the process's cgroups can take on before one of them is close to its dmem.max. */
static uint64_t room_under_limits(const struct accounts *accounts, int process)
{
	const struct state *state = accounts->state;
	uint64_t room = BYTES_UNLIMITED;

	for (int cgroup = process_client(state, process)->cgroup; cgroup != NONE;
	     cgroup = state->scenario->cgroups[cgroup].parent) {
		uint64_t used = headroom(state);

		for (int i = 0; i < state->process_count; i++)
			if (state_cgroup_within(state, process_client(state, i)->cgroup, cgroup))
				used += accounts->resident[i];
		room = min_u64(room, excess(state->limit[cgroup][LIMIT_MAX], used));
	}
	return room;
}

static uint64_t own_lower_ranked(const struct state *state, const struct buffer *waiting)
{
	uint64_t bytes = 0;

	for (int g = 0; g < state->group_count; g++) {
		const struct group *group = &state->groups[g];

		/* What every submission lists is never displaced for its own client. */
		if (group->process != waiting->process || state->scenario->sets[group->set].listed)
			continue;
		for (int i = group->first; i < group->first + group->count; i++) {
			const struct buffer *own = &state->buffers[i];

			if (own->live && own->in_vram && own->priority &&
			    own->priority < waiting->priority)
				bytes += own->size;
		}
	}
	return bytes;
}

/* Names the rule by which @buffer should be in VRAM, or returns NULL. */
static const char *find_right(const struct accounts *accounts, const struct buffer *buffer)
{
	const struct state *state = accounts->state;
	int mover = buffer_holder(state, buffer);
	uint64_t under_limit = room_under_limits(accounts, mover);
	uint64_t own, others = excess(accounts->free, headroom(state)), over_share = 0;

	if (others && buffer->size <= min_u64(accounts->free, under_limit))
		return "fits in free VRAM";
	if (!may_have_claim(state, buffer) || !process_is_steady(&state->processes[mover]))
		return NULL;

	for (int i = 0; i < state->process_count; i++) {
		if (i == mover || is_protected_from(state, i, mover))
			continue;
		others += accounts->loose[i];
		over_share += excess(accounts->held[i], accounts->most_share[i]);
	}
	own = accounts->loose[mover];
	if (own + min_u64(others, under_limit) >= buffer->size)
		return "may displace cold or priority-0 buffers";
	own += own_lower_ranked(state, buffer);
	if (own + min_u64(others, under_limit) >= buffer->size)
		return "may displace its client's buffers of lower priority";
	if (accounts->held[mover] + buffer->size <= accounts->least_share[mover] &&
	    own + min_u64(others + over_share, under_limit) >= buffer->size)
		return "may displace buffers of a client that is over its share";
	return NULL;
}

uint64_t policy_entitled(const struct state *state, struct target target, uint64_t free_vram,
			 struct failure *example)
{
	struct accounts accounts = { .state = state, .free = free_vram };
	uint64_t bytes = 0;

	take_accounts(&accounts);
	for (int i = 0; i < state->buffer_count; i++) {
		const struct buffer *buffer = &state->buffers[i];
		const char *right;
		int holder;

		if (!buffer_wants_vram(state, buffer) || buffer->in_vram ||
		    !target_covers(state, target, buffer))
			continue;
		right = find_right(&accounts, buffer);
		if (!right)
			continue;
		holder = buffer_holder(state, buffer);
		if (!bytes)
			failure_set(
				example, 0,
				"buffer %d of %s.%s (%s, priority %#x) %s; its client holds %s of a share of %s, and %s is free",
				i, process_client(state, buffer->process)->name,
				buffer_set(state, buffer)->name, size_format(buffer->size).text,
				buffer->priority, right, size_format(accounts.held[holder]).text,
				size_format(accounts.least_share[holder]).text,
				size_format(free_vram).text);
		bytes += buffer->size;
	}
	return bytes;
}

static int compare_rank(const void *left, const void *right)
{
	const struct buffer *a = left, *b = right;

	if (a->process != b->process)
		return a->process - b->process;
	if (a->priority != b->priority)
		return b->priority - a->priority;
	if (a->in_vram != b->in_vram)
		return b->in_vram - a->in_vram;
	return (a->size < b->size) - (a->size > b->size);
}

uint64_t policy_misranked(const struct state *state, int client)
{
	struct buffer *ranked = calloc(state->buffer_count + 1, sizeof(*ranked));
	uint64_t space[MAX_PROCESSES] = { 0 }, bytes = 0;
	int count = 0;

	if (!ranked)
		return BYTES_UNKNOWN;
	for (int i = 0; i < state->buffer_count; i++) {
		const struct buffer *buffer = &state->buffers[i];

		if (!buffer_wants_vram(state, buffer) ||
		    buffer_set(state, buffer)->client != client)
			continue;
		ranked[count] = *buffer;
		if (ranked[count++].in_vram)
			space[buffer->process] += buffer->size;
	}
	qsort(ranked, count, sizeof(*ranked), compare_rank);
	for (const struct buffer *buffer = ranked; buffer < ranked + count; buffer++) {
		if (!buffer->in_vram && buffer->size <= space[buffer->process])
			bytes += buffer->size;
		space[buffer->process] = excess(space[buffer->process], buffer->size);
	}
	free(ranked);
	return bytes;
}
