// SPDX-License-Identifier: GPL-2.0-only
#include "shares.h"

struct claim {
	uint64_t floor;
	uint64_t demand;
	uint64_t share;
};

static uint64_t fill_to(struct claim *claims, int count, uint64_t level)
{
	uint64_t sum = 0;

	for (int i = 0; i < count; i++) {
		claims[i].share = min_u64(max_u64(level, claims[i].floor), claims[i].demand);
		sum += claims[i].share;
	}
	return sum;
}

static void fill(struct claim *claims, int count, uint64_t amount)
{
	uint64_t floors = fill_to(claims, count, 0);
	uint64_t low = 0, high = amount;

	/* dmem scales down protection that is overcommitted. */
	if (floors > amount) {
		for (int i = 0; i < count; i++)
			claims[i].share = (unsigned __int128)claims[i].share * amount / floors;
		return;
	}
	while (low < high) {
		uint64_t level = high - (high - low) / 2;

		if (fill_to(claims, count, level) <= amount)
			low = level;
		else
			high = level - 1;
	}
	fill_to(claims, count, low);
}

static void divide_among_processes(const struct state *state, int cgroup, uint64_t amount,
				   const uint64_t *demand, uint64_t *share)
{
	struct claim claims[MAX_PROCESSES];

	for (int i = 0; i < state->process_count; i++)
		claims[i] = (struct claim){
			.demand = process_client(state, i)->cgroup == cgroup ? demand[i] : 0,
		};
	fill(claims, state->process_count, amount);
	for (int i = 0; i < state->process_count; i++)
		if (process_client(state, i)->cgroup == cgroup)
			share[i] = claims[i].share;
}

void shares_divide(const struct state *state, uint64_t capacity, const uint64_t *demand,
		   uint64_t *share)
{
	const struct scenario *s = state->scenario;
	/* Indexed by cgroup + 1, so that the root is first. Parents come before their children. */
	uint64_t own[MAX_CGROUPS + 1] = { 0 }, subtree[MAX_CGROUPS + 1] = { 0 };
	uint64_t amount[MAX_CGROUPS + 1] = { capacity };

	for (int i = 0; i < state->process_count; i++)
		own[process_client(state, i)->cgroup + 1] += demand[i];
	for (int i = s->cgroup_count - 1; i >= 0; i--) {
		subtree[i + 1] = min_u64(subtree[i + 1] + own[i + 1], state->limit[i][LIMIT_MAX]);
		subtree[s->cgroups[i].parent + 1] += subtree[i + 1];
	}

	for (int parent = NONE; parent < s->cgroup_count; parent++) {
		/* A cgroup's own processes stand together against its children. */
		struct claim claims[MAX_CGROUPS + 1] = { { .demand = own[parent + 1] } };

		for (int i = 0; i < s->cgroup_count; i++)
			if (s->cgroups[i].parent == parent)
				claims[i + 1] = (struct claim){
					.floor = state_protection(state, i),
					.demand = subtree[i + 1],
				};
		fill(claims, s->cgroup_count + 1, amount[parent + 1]);
		for (int i = 0; i < s->cgroup_count; i++)
			if (s->cgroups[i].parent == parent)
				amount[i + 1] = claims[i + 1].share;
		divide_among_processes(state, parent, claims[0].share, demand, share);
	}
}
