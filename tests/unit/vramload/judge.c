// SPDX-License-Identifier: GPL-2.0-only
/* The parts of vramload that say what is right: shares, the fair placement, the policy's rules, and verdicts. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "vramload/reference/policy_rules.h"
#include "vramload/scenario/generate.h"
#include "vramload/reference/gpu_time.h"
#include "lib/random.h"
#include "vramload/reference/shares.h"
#include "vramload/reference/verdict.h"

/* So that 1% is 1 MiB. */
#define VRAM (100 * MIB)
#define CLIENT(name, total, client_keys, buffer_keys)                                         \
	"[client " name "]\n" client_keys "\n[buffers " name ".b]\neach = 1M\ntotal = " total \
	"\n" buffer_keys "\n"
#define START(names) "[phase p]\nduration = 1s\nstart = " names "\n"

/* Every client is active, and every buffer hot and outside VRAM. */
static struct state *stage(const char *text)
{
	struct scenario *scenario = scenario_parse("f", text, NULL);
	struct state *state;

	assert_non_null(scenario);
	state = state_create(scenario, VRAM, NULL);
	for (int i = 0; i < state->process_count; i++)
		state->processes[i].state = PROCESS_ACTIVE;
	for (int i = 0; i < state->buffer_count; i++)
		state->buffers[i].live = state->buffers[i].hot = true;
	return state;
}

static struct state *stage_seed(uint32_t seed)
{
	struct state *state;
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	generate_scenario(seed, out);
	fclose(out);
	state = stage(text);
	free(text);
	return state;
}

static void strike(struct state *state)
{
	free((void *)state->scenario);
	state_destroy(state);
}

/* Puts the first @count buffers of @group in VRAM. */
static void place(struct state *state, int group, int count)
{
	for (int i = 0; i < state->groups[group].count; i++)
		state->buffers[state->groups[group].first + i].in_vram = i < count;
}

static void shares_go_down_the_cgroups(void **unused)
{
	struct state *state = stage(
		"[cgroup many]\n[cgroup one]\n" CLIENT("a", "1M", "count = 3\ncgroup = many", "")
			CLIENT("b", "1M", "cgroup = one", "") START("a, b"));
	const uint64_t demand[] = { 10, 90, 90, 90 };
	uint64_t share[4];

	shares_divide(state, 100, demand, share);
	assert_memory_equal(share, ((uint64_t[]){ 10, 20, 20, 50 }), sizeof(share));
	state->limit[1][LIMIT_LOW] = 70;
	shares_divide(state, 100, demand, share);
	assert_memory_equal(share, ((uint64_t[]){ 10, 10, 10, 70 }), sizeof(share));
	state->limit[1][LIMIT_MAX] = 20;
	shares_divide(state, 100, demand, share);
	assert_memory_equal(share, ((uint64_t[]){ 10, 35, 35, 20 }), sizeof(share));
	strike(state);
}

static void shares_are_max_min_fair(void **unused)
{
	struct state *state = stage(CLIENT("a", "1M", "count = 8", "") START("a"));
	uint64_t random = 1, demand[8], share[8];

	for (int round = 0; round < 500; round++) {
		uint64_t capacity = 8 + random_below(&random, 5000), asked = 0, given = 0, most = 0;

		for (int i = 0; i < 8; i++)
			asked += demand[i] = random_below(&random, 1000);
		shares_divide(state, capacity, demand, share);
		for (int i = 0; i < 8; i++) {
			given += share[i];
			most = max_u64(most, share[i]);
		}
		assert_in_range(min_u64(asked, capacity), given, given + 7);
		for (int i = 0; i < 8; i++)
			assert_int_equal(share[i], min_u64(demand[i], most));
	}
	strike(state);
}

static void fair_placement_moves_only_what_a_change_needs(void **unused)
{
	struct state *state = stage(CLIENT("desktop", "30%", "", "") CLIENT("game", "90%", "", "")
					    START("desktop, game"));
	/* 100 and 10 MiB in each ms. */
	const struct softgpu_card card = { "round", 104858, 10486 };
	struct span span = { 0 };
	struct fair_placement fair;

	assert_int_equal(fair_placement_init(&fair, state, VRAM), 0);
	fair_placement_follow(&fair, state);
	assert_int_equal(fair.moved, 0);

	span_add_frames(&span, state, &fair, NSEC_PER_SEC);
	span.moved[BY_FAIR_PLACEMENT] = 60 * MIB;
	assert_float_equal(span_client_ms(&span, BY_FAIR_PLACEMENT, 1, &card), 0.7 + 2, 1e-4);
	assert_float_equal(span_client_ms(&span, BY_KERNEL, 1, &card), 9, 1e-3);
	assert_float_equal(span_ms(&span, BY_FAIR_PLACEMENT, &card), 0.3 + 2.7 + 0.1, 1e-4);

	state->processes[0].state = PROCESS_IDLE;
	fair_placement_follow(&fair, state);
	assert_int_equal(fair.moved, 40 * MIB);
	state_mark_exited(state, 0);
	fair_placement_follow(&fair, state);
	assert_int_equal(fair.moved, 40 * MIB);
	fair_placement_release(&fair);
	strike(state);
}

static void fair_placement_leaves_an_idle_client_its_protection(void **unused)
{
	struct state *state =
		stage("[cgroup safe]\nlow = 80%\n" CLIENT("game", "90%", "cgroup = safe", "")
			      CLIENT("desktop", "30%", "", "") START("desktop, game"));
	struct fair_placement fair;
	int kept = 0;

	state->processes[0].state = PROCESS_IDLE;
	assert_int_equal(fair_placement_init(&fair, state, VRAM), 0);
	fair_placement_follow(&fair, state);
	for (int i = 0; i < state->groups[0].count; i++)
		kept += fair.buffers[i].in_vram;
	assert_int_equal(kept, 80);
	fair_placement_release(&fair);
	strike(state);
}

/* Within each limit, and no buffer that is read waits while there is room for it. */
static void check_placement(const struct state *state, const struct fair_placement *fair)
{
	uint64_t used = 0, charged[MAX_CGROUPS + 1] = { 0 }, unread = 0;

	for (int i = 0; i < state->buffer_count; i++) {
		const struct buffer *buffer = &state->buffers[i];

		if (!fair->buffers[i].in_vram)
			continue;
		assert_true(buffer_wants_vram(state, buffer));
		used += buffer->size;
		charged[process_client(state, buffer->process)->cgroup + 1] += buffer->size;
		if (buffer_reader(state, buffer) == NONE &&
		    !state_protection(state, process_client(state, buffer->process)->cgroup))
			unread += buffer->size;
	}
	assert_true(used <= VRAM);
	for (int i = 0; i < state->scenario->cgroup_count; i++)
		assert_true(charged[i + 1] <= state->limit[i][LIMIT_MAX]);

	for (int i = 0; i < state->buffer_count; i++) {
		const struct buffer *buffer = &state->buffers[i];
		int cgroup = process_client(state, buffer->process)->cgroup;

		if (fair->buffers[i].in_vram || !buffer_wants_vram(state, buffer) ||
		    buffer_reader(state, buffer) == NONE)
			continue;
		assert_true(used - unread + buffer->size > VRAM ||
			    (cgroup != NONE &&
			     charged[cgroup + 1] + buffer->size > state->limit[cgroup][LIMIT_MAX]));
	}
}

static void fair_placement_is_feasible_and_wastes_nothing(void **unused)
{
	uint64_t random = 1;

	for (uint32_t seed = 0; seed < 100; seed++) {
		struct state *state = stage_seed(seed);
		struct fair_placement fair;

		assert_int_equal(fair_placement_init(&fair, state, VRAM), 0);
		for (int step = 0; step < 5; step++) {
			fair_placement_follow(&fair, state);
			check_placement(state, &fair);
			for (int i = 0; i < state->buffer_count; i++)
				state->buffers[i].hot = random_below(&random, 4);
		}
		fair_placement_release(&fair);
		strike(state);
	}
}

static void fair_placement_is_within_a_buffer_of_the_best_subset(void **unused)
{
	struct state *state = stage(CLIENT("a", "10M", "", "") START("a"));
	uint64_t random = 1;

	for (int round = 0; round < 200; round++) {
		uint64_t best = 0, found = 0, smallest_left = VRAM;
		struct fair_placement fair;

		for (int i = 0; i < 10; i++)
			state->buffers[i].size = (1 + random_below(&random, 40)) * MIB;
		for (int subset = 0; subset < 1 << 10; subset++) {
			uint64_t bytes = 0;

			for (int i = 0; i < 10; i++)
				bytes += subset >> i & 1 ? state->buffers[i].size : 0;
			best = bytes <= VRAM ? max_u64(best, bytes) : best;
		}
		assert_int_equal(fair_placement_init(&fair, state, VRAM), 0);
		fair_placement_follow(&fair, state);
		for (int i = 0; i < 10; i++) {
			if (fair.buffers[i].in_vram)
				found += state->buffers[i].size;
			else
				smallest_left = min_u64(smallest_left, state->buffers[i].size);
		}
		assert_in_range(best, found, found + smallest_left - 1);
		fair_placement_release(&fair);
	}
	strike(state);
}

static uint64_t entitled(const struct state *state, uint64_t free_vram)
{
	return policy_entitled(state, EVERYTHING, free_vram, NULL) / MIB;
}

static void policy_rules_each_apply(void **unused)
{
	struct state *state = stage(CLIENT("desktop", "30%", "", "") CLIENT("game", "90%", "", "")
					    START("desktop, game"));

	place(state, 0, 30);
	place(state, 1, 70);
	assert_int_equal(entitled(state, 0), 0);
	assert_int_equal(entitled(state, 3 * MIB), 0);
	assert_int_equal(entitled(state, 4 * MIB), 20);

	state->buffers[0].priority = 0;
	assert_int_equal(entitled(state, 0), 20);
	state->buffers[0].priority = 1;
	assert_int_equal(entitled(state, 0), 0);

	state->processes[0].state = PROCESS_IDLE;
	assert_int_equal(entitled(state, 0), 20);
	state->processes[0].state = PROCESS_ACTIVE;

	state->buffers[119].priority++;
	assert_int_equal(entitled(state, 0), 1);
	assert_int_equal(policy_misranked(state, 1), MIB);
	state->buffers[119].priority--;
	assert_int_equal(policy_misranked(state, 1), 0);

	place(state, 0, 10);
	place(state, 1, 90);
	assert_int_equal(entitled(state, 0), 20);
	strike(state);
}

static struct verdict verdict_on(enum metric metric, uint64_t from, const uint64_t *samples)
{
	static struct expectation expectation;
	struct verdict verdict;

	expectation = (struct expectation){ .metric = metric, .relation = EQUAL, .from = from };
	verdict_open(&verdict, &expectation, 0, samples[0]);
	for (int time = 1; time <= 4; time++)
		verdict_add(&verdict, time, samples[time]);
	return verdict;
}

static void verdicts_cover_their_whole_window(void **unused)
{
	const uint64_t relapse[] = { 5, 0, 0, 7, 0 }, counter[] = { 1, 4, 9, 9, 9 };
	const uint64_t unknown[] = { BYTES_UNKNOWN, BYTES_UNKNOWN, BYTES_UNKNOWN, BYTES_UNKNOWN,
				     BYTES_UNKNOWN };

	assert_true(verdict_on(METRIC_SPILLED, AT_END, relapse).met);
	assert_false(verdict_on(METRIC_SPILLED, 1, relapse).met);
	assert_int_equal(verdict_on(METRIC_SPILLED, 1, relapse).found, 7);
	assert_int_equal(verdict_on(METRIC_SPILLED, 1, relapse).true_since, 4);
	assert_int_equal(verdict_on(METRIC_BUDGET_SWING, 1, relapse).found, 7);

	assert_int_equal(verdict_on(METRIC_MOVED, 0, counter).found, 8);
	assert_false(verdict_on(METRIC_MOVED, 1, counter).met);
	assert_true(verdict_on(METRIC_MOVED, 2, counter).met);

	assert_false(verdict_on(METRIC_PASSES, 0, unknown).met);
	assert_false(verdict_on(METRIC_EVICTED, AT_END, unknown).met);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(shares_go_down_the_cgroups),
		cmocka_unit_test(shares_are_max_min_fair),
		cmocka_unit_test(fair_placement_moves_only_what_a_change_needs),
		cmocka_unit_test(fair_placement_leaves_an_idle_client_its_protection),
		cmocka_unit_test(fair_placement_is_feasible_and_wastes_nothing),
		cmocka_unit_test(fair_placement_is_within_a_buffer_of_the_best_subset),
		cmocka_unit_test(policy_rules_each_apply),
		cmocka_unit_test(verdicts_cover_their_whole_window),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
