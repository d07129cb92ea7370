// SPDX-License-Identifier: GPL-2.0-only
/*
 * Where the rules leave room, the kernel has the benefit of the doubt: a buffer is entitled only
 * if it is so under every reading. So this can miss a fault, but should never invent one.
 */
#include <stdlib.h>

#include "policy_rules.h"
#include "shares.h"

/* By process. */
struct books {
	const struct world *world;
	uint64_t free;
	uint64_t resident[MAX_PROCESSES];
	uint64_t held[MAX_PROCESSES]; /* resident, and counting towards a share */
	uint64_t loose[MAX_PROCESSES]; /* resident, and cold or of priority 0 */
	uint64_t least_share[MAX_PROCESSES];
	uint64_t most_share[MAX_PROCESSES];
};

static bool is_in_use(const struct world *world, const struct buffer *buffer)
{
	if (buffer_set(world, buffer)->listed)
		return buffer_reader(world, buffer) != NONE;
	return world->processes[buffer->process].state == PROCESS_ACTIVE;
}

/* True also for a client so slow that the kernel may take it for idle. */
static bool may_have_claim(const struct world *world, const struct buffer *buffer)
{
	return buffer->priority && is_in_use(world, buffer);
}

static bool is_protected_from(const struct world *world, int victim, int mover)
{
	int theirs = process_client(world, victim)->cgroup;
	int ours = mover == NONE ? NONE : process_client(world, mover)->cgroup;

	for (; !world_cgroup_within(world, ours, theirs);
	     theirs = world->scenario->cgroups[theirs].parent)
		if (world->limit[theirs][LIMIT_MIN] || world->limit[theirs][LIMIT_LOW])
			return true;
	return false;
}

static void open_books(struct books *books)
{
	const struct world *world = books->world;
	uint64_t most[MAX_PROCESSES] = { 0 }, least[MAX_PROCESSES] = { 0 };
	uint64_t capacity = books->free;

	for (int i = 0; i < world->buffer_count; i++) {
		const struct buffer *buffer = &world->buffers[i];
		int holder = buffer_holder(world, buffer);
		bool claims;

		if (!buffer_wants_vram(world, buffer))
			continue;
		claims = may_have_claim(world, buffer);
		if (claims || (buffer->in_vram && is_protected_from(world, holder, NONE)))
			most[holder] += buffer->size;
		if (claims && process_is_steady(&world->processes[holder]))
			least[holder] += buffer->size;
		if (buffer->in_vram) {
			capacity += buffer->size;
			books->resident[holder] += buffer->size;
			(claims ? books->held : books->loose)[holder] += buffer->size;
		}
	}
	shares_divide(world, excess(capacity, headroom(world)), most, books->least_share);
	shares_divide(world, capacity, least, books->most_share);
	for (int i = 0; i < world->process_count; i++)
		if (!process_is_steady(&world->processes[i]))
			books->most_share[i] = most[i];
}

/* What the process's cgroups can take on before one of them is close to its dmem.max. */
static uint64_t room_under_limits(const struct books *books, int process)
{
	const struct world *world = books->world;
	uint64_t room = BYTES_UNLIMITED;

	for (int cgroup = process_client(world, process)->cgroup; cgroup != NONE;
	     cgroup = world->scenario->cgroups[cgroup].parent) {
		uint64_t used = headroom(world);

		for (int i = 0; i < world->process_count; i++)
			if (world_cgroup_within(world, process_client(world, i)->cgroup, cgroup))
				used += books->resident[i];
		room = min_u64(room, excess(world->limit[cgroup][LIMIT_MAX], used));
	}
	return room;
}

static uint64_t own_lower_ranked(const struct world *world, const struct buffer *waiting)
{
	uint64_t bytes = 0;

	for (int g = 0; g < world->group_count; g++) {
		const struct group *group = &world->groups[g];

		/* What every submission lists is never displaced for its own client. */
		if (group->process != waiting->process || world->scenario->sets[group->set].listed)
			continue;
		for (int i = group->first; i < group->first + group->count; i++) {
			const struct buffer *own = &world->buffers[i];

			if (own->live && own->in_vram && own->priority &&
			    own->priority < waiting->priority)
				bytes += own->size;
		}
	}
	return bytes;
}

/* Names the rule by which @buffer should be in VRAM, or returns NULL. */
static const char *find_right(const struct books *books, const struct buffer *buffer)
{
	const struct world *world = books->world;
	int mover = buffer_holder(world, buffer);
	uint64_t under_limit = room_under_limits(books, mover);
	uint64_t own, others = excess(books->free, headroom(world)), over_share = 0;

	if (others && buffer->size <= min_u64(books->free, under_limit))
		return "fits in free VRAM";
	if (!may_have_claim(world, buffer) || !process_is_steady(&world->processes[mover]))
		return NULL;

	for (int i = 0; i < world->process_count; i++) {
		if (i == mover || is_protected_from(world, i, mover))
			continue;
		others += books->loose[i];
		over_share += excess(books->held[i], books->most_share[i]);
	}
	own = books->loose[mover];
	if (own + min_u64(others, under_limit) >= buffer->size)
		return "may displace cold or priority-0 buffers";
	own += own_lower_ranked(world, buffer);
	if (own + min_u64(others, under_limit) >= buffer->size)
		return "may displace its client's buffers of lower priority";
	if (books->held[mover] + buffer->size <= books->least_share[mover] &&
	    own + min_u64(others + over_share, under_limit) >= buffer->size)
		return "may displace buffers of a client that is over its share";
	return NULL;
}

uint64_t gate_entitled(const struct world *world, struct target target, uint64_t free_vram,
		       struct failure *example)
{
	struct books books = { .world = world, .free = free_vram };
	uint64_t bytes = 0;

	open_books(&books);
	for (int i = 0; i < world->buffer_count; i++) {
		const struct buffer *buffer = &world->buffers[i];
		const char *right;
		int holder;

		if (!buffer_wants_vram(world, buffer) || buffer->in_vram ||
		    !target_covers(world, target, buffer))
			continue;
		right = find_right(&books, buffer);
		if (!right)
			continue;
		holder = buffer_holder(world, buffer);
		if (!bytes)
			failure_set(
				example, 0,
				"buffer %d of %s.%s (%s, priority %#x) %s; its client holds %s of a share of %s, and %s is free",
				i, process_client(world, buffer->process)->name,
				buffer_set(world, buffer)->name, size_format(buffer->size).text,
				buffer->priority, right, size_format(books.held[holder]).text,
				size_format(books.least_share[holder]).text,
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

uint64_t gate_misranked(const struct world *world, int client)
{
	struct buffer *ranked = calloc(world->buffer_count + 1, sizeof(*ranked));
	uint64_t space[MAX_PROCESSES] = { 0 }, bytes = 0;
	int count = 0;

	if (!ranked)
		return BYTES_UNKNOWN;
	for (int i = 0; i < world->buffer_count; i++) {
		const struct buffer *buffer = &world->buffers[i];

		if (!buffer_wants_vram(world, buffer) ||
		    buffer_set(world, buffer)->client != client)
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
