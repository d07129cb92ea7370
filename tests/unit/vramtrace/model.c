// SPDX-License-Identifier: GPL-2.0-only
/* vramtrace's model, without a kernel. */
#include "tests/support/lib/unit.h"

#include "vramtrace/model/query.h"
#include "vramtrace/report/verdict.h"

enum {
	GAME = 100,
	DESKTOP = 200,
	BROWSER = 300
};

static struct model model;
static uint64_t clock_ms;

static void apply(struct event event, const char *text)
{
	event.time = clock_ms * NSEC_PER_MSEC;
	assert_int_equal(model_apply(&model, &event, text), 0);
}

static void mark(enum event_kind kind)
{
	apply((struct event){ .kind = kind }, NULL);
}

static void start_process(uint64_t id, const char *name, uint64_t cgroup)
{
	char path[32];

	snprintf(path, sizeof(path), "/g%d", (int)cgroup);
	apply((struct event){ .kind = EVENT_CGROUP, .id = cgroup }, path);
	apply((struct event){ .kind = EVENT_PROCESS, .owner = id, .id = cgroup }, name);
}

static struct event copy_of(uint64_t id, uint64_t owner, uint64_t mib, enum place to)
{
	return (struct event){
		.kind = EVENT_MOVE,
		.id = id,
		.owner = owner,
		.actor = owner,
		.bytes = mib * MIB,
		.from = to == PLACE_VRAM ? PLACE_GTT : PLACE_VRAM,
		.to = to,
		.wanted = PLACE_VRAM,
		.flags = FLAG_COPIED | (to == PLACE_VRAM ? 0 : FLAG_EVICTED),
	};
}

static void leave(uint64_t id, uint64_t owner, uint64_t mib, uint64_t actor, enum cause cause)
{
	struct event event = copy_of(id, owner, mib, PLACE_GTT);

	event.actor = actor;
	event.cause = cause;
	apply(event, NULL);
}

static void evict(uint64_t id, uint64_t owner, uint64_t mib, uint64_t actor)
{
	leave(id, owner, mib, actor, CAUSE_EVICT);
}

static void bring_back(uint64_t id, uint64_t owner, uint64_t mib)
{
	apply(copy_of(id, owner, mib, PLACE_VRAM), NULL);
}

static void sample(uint64_t ms, uint64_t used)
{
	clock_ms = ms;
	apply((struct event){ .kind = EVENT_DEVICE, .bytes = 256 * MIB, .value = used }, "gpu");
}

static uint64_t pingpong_mib(void)
{
	return model_usage(&model).total.pingpong_bytes / MIB;
}

static enum verdict_kind verdict(void)
{
	struct verdict reached;

	verdict_reach(&reached, &model);
	return reached.findings[0].kind;
}

static int set_up(void **state)
{
	model = (struct model){ .window = WINDOW_DEFAULT, .exited_max = 4 };
	clock_ms = 0;
	start_process(GAME, "game", 1);
	start_process(DESKTOP, "desktop", 2);
	start_process(BROWSER, "browser", 2);
	return 0;
}

static int tear_down(void **state)
{
	model_free(&model);
	return 0;
}

static void pingpong_is_not_a_return_to_free_vram(void **state)
{
	evict(1, DESKTOP, 8, GAME);
	bring_back(1, DESKTOP, 8);
	assert_int_equal(pingpong_mib(), 0);
	assert_int_equal(model_usage(&model).total.moved_bytes, 16 * MIB);
}

static void pingpong_is_a_second_eviction(void **state)
{
	evict(1, DESKTOP, 8, GAME);
	bring_back(1, DESKTOP, 8);
	clock_ms = 10000;
	evict(1, DESKTOP, 8, BROWSER);
	assert_int_equal(pingpong_mib(), 8);

	bring_back(1, DESKTOP, 8);
	clock_ms += 10001;
	evict(1, DESKTOP, 8, GAME);
	assert_int_equal(pingpong_mib(), 8);
}

static void pingpong_is_a_trade_of_different_buffers(void **state)
{
	evict(1, DESKTOP, 8, GAME);
	bring_back(2, GAME, 8);
	evict(3, GAME, 8, DESKTOP);
	bring_back(4, DESKTOP, 8);
	assert_int_equal(pingpong_mib(), 16);
	assert_int_equal(verdict(), VERDICT_HEALTHY);

	for (uint64_t id = 5; id < 9; id += 2) {
		clock_ms += 100;
		evict(id, DESKTOP, 8, GAME);
		clock_ms += 100;
		evict(id + 1, GAME, 8, DESKTOP);
	}
	assert_int_equal(verdict(), VERDICT_PINGPONG);
}

static void pingpong_is_only_as_large_as_what_it_undoes(void **state)
{
	evict(1, GAME, 1, DESKTOP);
	evict(2, DESKTOP, 64, GAME);
	evict(3, DESKTOP, 64, GAME);
	assert_int_equal(pingpong_mib(), 1);
}

static void pingpong_is_not_a_slow_alternation(void **state)
{
	for (int turn = 0; turn < 6; turn++, clock_ms += 15000) {
		uint64_t active = turn % 2 ? GAME : BROWSER, other = GAME + BROWSER - active;

		evict(other, other, 32, active);
		bring_back(active, active, 32);
	}
	assert_int_equal(pingpong_mib(), 0);
}

static void pingpong_is_not_a_suspend_or_a_sliding_window(void **state)
{
	bring_back(1, GAME, 8);
	leave(1, GAME, 8, PROCESS_KERNEL, CAUSE_SUSPEND);
	for (uint64_t id = 2; id < 10; id++)
		evict(id, GAME, 8, GAME);
	assert_int_equal(pingpong_mib(), 0);
	assert_int_equal(model_usage(&model).total.evictions, 8);
}

static void pingpong_is_not_two_wake_ups_a_minute_apart(void **state)
{
	for (int wake = 0; wake < 5; wake++, clock_ms += 60000) {
		evict(1, GAME, 8, BROWSER);
		bring_back(2, BROWSER, 8);
		clock_ms += 3000;
		evict(2, BROWSER, 8, GAME);
		bring_back(1, GAME, 8);
	}
	assert_true(pingpong_mib() > 0);
	assert_int_equal(verdict(), VERDICT_HEALTHY);
}

static void stranded_is_not_a_full_small_card(void **state)
{
	struct event card = { .kind = EVENT_DEVICE, .bytes = 128 * MIB, .value = 121 * MIB };

	evict(1, GAME, 1, DESKTOP);
	apply(card, "gpu");
	clock_ms = 3000;
	apply(card, "gpu");
	assert_int_equal(verdict(), VERDICT_FULL);
}

static void a_short_large_wait_outranks_a_long_small_one(void **state)
{
	evict(1, GAME, 1, DESKTOP);
	sample(0, 100 * MIB);
	sample(60000, 100 * MIB);
	sample(61000, 256 * MIB);
	evict(2, GAME, 28, DESKTOP);
	sample(62000, 100 * MIB);
	sample(65000, 100 * MIB);
	assert_int_equal(model_process(&model, GAME)->accounts->longest[WAIT_STRANDED].bytes,
			 29 * MIB);
}

static void gtt_is_no_problem_on_an_apu(void **state)
{
	struct event apu = { .kind = EVENT_DEVICE, .bytes = 256 * MIB, .flags = FLAG_APU };

	apply(apu, "gpu");
	evict(1, GAME, 64, DESKTOP);
	clock_ms = 5000;
	apply(apu, "gpu");
	assert_int_equal(model_usage(&model).now.evicted, 0);
	assert_int_equal(model_usage(&model).now.gtt, 64 * MIB);
	assert_int_equal(verdict(), VERDICT_HEALTHY);
}

static void budget_never_exceeds_the_card(void **state)
{
	sample(0, 0);
	apply((struct event){ .kind = EVENT_BUDGET, .owner = GAME, .bytes = GIB }, NULL);
	assert_int_equal(model_process(&model, GAME)->accounts->budget, 256 * MIB);
}

static void stranded_needs_room_for_a_whole_buffer(void **state)
{
	evict(1, GAME, 64, DESKTOP);
	sample(0, 200 * MIB);
	sample(3000, 200 * MIB);
	assert_int_equal(verdict(), VERDICT_FULL);
	sample(4000, 100 * MIB);
	sample(6000, 100 * MIB);
	assert_int_equal(verdict(), VERDICT_STRANDED);
}

static void stranded_is_not_on_the_way_back_or_asleep(void **state)
{
	for (uint64_t id = 0; id < 8; id++)
		evict(id, GAME, 8, DESKTOP);
	for (uint64_t id = 0; id < 7; id++) {
		sample(id * 1000, 0);
		bring_back(id, GAME, 8);
	}
	sample(7000, BYTES_UNKNOWN);
	sample(60000, BYTES_UNKNOWN);
	assert_int_equal(verdict(), VERDICT_HEALTHY);
}

static void limit_failure_is_counted_and_judged(void **state)
{
	apply((struct event){ .kind = EVENT_DESTROY, .owner = GAME, .flags = FLAG_LIMITED }, NULL);
	assert_int_equal(model_usage(&model).total.limit_failures, 1);
	assert_int_equal(verdict(), VERDICT_LIMITED);
}

static void reused_pid_is_another_process(void **state)
{
	uint64_t second = 1ULL << PROCESS_PID_BITS | GAME;

	evict(1, DESKTOP, 8, GAME);
	apply((struct event){ .kind = EVENT_EXIT, .owner = GAME }, NULL);
	start_process(second, "other", 1);
	evict(2, second, 8, DESKTOP);
	assert_int_equal(pingpong_mib(), 0);
	assert_string_equal(model_process(&model, GAME)->label, "game[100]");
	assert_string_equal(model_process(&model, second)->label, "other[100]");
}

static void filter_follows_a_process_into_its_cgroup(void **state)
{
	tear_down(state);
	model = (struct model){ .window = WINDOW_DEFAULT, .filter.cgroup = "g2" };
	start_process(GAME, "game", 1);
	bring_back(1, GAME, 8);
	assert_int_equal(model_usage(&model).now.resident, 0);
	start_process(GAME, "game", 2);
	assert_int_equal(model_usage(&model).now.resident, 8 * MIB);
	assert_int_equal(model_usage(&model).total.moved_bytes, 0);
}

static void sync_forgets_what_is_not_announced(void **state)
{
	struct event kept = copy_of(1, GAME, 8, PLACE_VRAM);

	apply(kept, NULL);
	bring_back(2, DESKTOP, 4);
	mark(EVENT_SYNC_BEGIN);
	start_process(GAME, "game", 1);
	kept.kind = EVENT_BUFFER;
	apply(kept, NULL);
	mark(EVENT_SYNC_END);
	assert_int_equal(model_usage(&model).now.resident, 8 * MIB);
	assert_true(model_process(&model, GAME)->running);
	assert_false(model_process(&model, DESKTOP)->running);
}

static void memory_is_flat_while_processes_come_and_go(void **state)
{
	for (uint64_t id = 1000; id < 6000; id++, clock_ms += 100) {
		start_process(id, "brief", id);
		evict(id, id, 1, GAME);
		apply((struct event){ .kind = EVENT_EXIT, .owner = id }, NULL);
		apply((struct event){ .kind = EVENT_DESTROY, .id = id }, NULL);
		apply((struct event){ .kind = EVENT_CGROUP, .id = id }, NULL);
		mark(EVENT_TICK);
		assert_in_range(model.processes.count + model.groups.count + model.pairs.count, 0,
				24);
	}
	assert_int_equal(model.buffers.count, 0);
	assert_int_equal(model_process(&model, PROCESS_EXITED)->accounts->usage.total.moved_bytes,
			 (5000 - model.exited_max - 1) * MIB);
}

static struct event random_event(void)
{
	struct event event = {
		.time = clock_ms * NSEC_PER_MSEC,
		.kind = random_below(2) ? EVENT_MOVE : random_below(EVENT_KINDS + 1),
		.id = random_below(24),
		.owner = random_below(14),
		.actor = random_below(14),
		.bytes = random_below(64 * MIB),
		.value = random_below(1000),
		.device = random_below(2),
		.from = random_below(2) ? PLACE_VRAM : random_below(PLACES),
		.to = random_below(2) ? PLACE_GTT + random_below(2) : random_below(PLACES + 1),
		.cause = random_below(2) ? CAUSE_EVICT : random_below(CAUSES + 1),
		.flags = random_below(32),
	};

	clock_ms += random_below(200);
	return event;
}

static void assert_accounts_balance(uint64_t moved)
{
	struct usage usage = model_usage(&model);
	uint64_t evicted = 0, resident = 0, by_cause = 0;
	const struct account *account;
	const struct buffer *buffer;
	struct list accounts;

	hash_table_for_each(buffer, &model.buffers) {
		evicted += buffer->evicted ? buffer->size : 0;
		resident += !buffer->evicted && buffer->place == PLACE_VRAM ? buffer->size : 0;
	}
	for (size_t i = 0; i < CAUSES; i++)
		by_cause += usage.total.bytes_by_cause[i];
	assert_int_equal(usage.now.evicted, evicted);
	assert_int_equal(usage.now.resident, resident);
	assert_int_equal(usage.total.moved_bytes, moved);
	assert_int_equal(by_cause, moved);
	assert_in_range(usage.total.pingpong_bytes, 0, moved);

	assert_int_equal(model_accounts(&model, NULL, &accounts), 0);
	list_for_each_entry(account, &accounts) {
		moved -= account->usage.total.moved_bytes;
		evicted -= account->usage.now.evicted;
	}
	free(accounts.items);
	assert_int_equal(moved, 0);
	assert_int_equal(evicted, 0);
}

static void accounts_balance_after_any_events(void **state)
{
	uint64_t moved = 0, in_intervals = 0, refused = 0;

	model.exited_max = 0;
	for (int step = 0; step < 30000; step++) {
		struct event event = random_event();
		int err = model_apply(&model, &event, random_below(8) ? "/text" : NULL);
		bool is_move = event.kind == EVENT_MOVE || (event.kind == EVENT_LOST && event.to);

		assert_true(!err || err == -EINVAL);
		refused += err != 0;
		if (!err && is_move && event.flags & FLAG_COPIED)
			moved += event.bytes;
		if (!err && event.kind == EVENT_TICK) {
			in_intervals += model_usage(&model).recent.moved_bytes;
			assert_int_equal(in_intervals, moved);
		}
		assert_accounts_balance(moved);
		if (step % 100 == 0)
			assert_in_range(verdict(), 0, VERDICT_KINDS - 1);
	}
	assert_in_range(refused, 1000, 10000);
	assert_true(pingpong_mib() > 0);
}

/* If evictions only ever go down a fixed order and nothing returns, no move undoes another. */
static void pingpong_needs_a_cycle(void **state)
{
	for (uint64_t id = 0; id < 5000; id++, clock_ms += random_below(50)) {
		uint64_t evictor = 10 + random_below(8);

		evict(id, evictor + random_below(8), 1 + random_below(64), evictor);
	}
	assert_int_equal(pingpong_mib(), 0);
}

#define model_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		model_test(pingpong_is_not_a_return_to_free_vram),
		model_test(pingpong_is_a_second_eviction),
		model_test(pingpong_is_a_trade_of_different_buffers),
		model_test(pingpong_is_only_as_large_as_what_it_undoes),
		model_test(pingpong_is_not_a_slow_alternation),
		model_test(pingpong_is_not_a_suspend_or_a_sliding_window),
		model_test(pingpong_needs_a_cycle),
		model_test(pingpong_is_not_two_wake_ups_a_minute_apart),
		model_test(stranded_is_not_a_full_small_card),
		model_test(a_short_large_wait_outranks_a_long_small_one),
		model_test(gtt_is_no_problem_on_an_apu),
		model_test(budget_never_exceeds_the_card),
		model_test(stranded_needs_room_for_a_whole_buffer),
		model_test(stranded_is_not_on_the_way_back_or_asleep),
		model_test(limit_failure_is_counted_and_judged),
		model_test(reused_pid_is_another_process),
		model_test(filter_follows_a_process_into_its_cgroup),
		model_test(sync_forgets_what_is_not_announced),
		model_test(memory_is_flat_while_processes_come_and_go),
		model_test(accounts_balance_after_any_events),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
