// SPDX-License-Identifier: GPL-2.0-only
/* Lost time, frames, and the ways in which jobs are stored. */
#include "tests/support/lib/unit.h"

#include "vramtrace/recording/history.h"
#include "vramtrace/report/match.h"
#include "vramtrace/report/play.h"

#define MS NSEC_PER_MSEC
#define GAME 100

static struct model model;
static uint64_t clock_now;
static struct failure why;

static void apply(struct event event)
{
	event.time = clock_now;
	event.owner = GAME;
	assert_int_equal(model_apply(&model, &event, NULL), 0);
}

static void hold(uint64_t resident_mib, uint64_t spilled_mib)
{
	apply((struct event){
		.kind = EVENT_BUFFER, .id = 1, .bytes = resident_mib * MIB, .to = PLACE_VRAM });
	apply((struct event){ .kind = EVENT_BUFFER,
			      .id = 2,
			      .bytes = spilled_mib * MIB,
			      .to = PLACE_GTT,
			      .flags = FLAG_EVICTED });
}

static void work_us(uint64_t jobs, uint64_t us)
{
	uint64_t ns = us * NSEC_PER_USEC;

	while (jobs--) {
		clock_now += ns;
		apply((struct event){ .kind = EVENT_JOB, .value = ns, .bytes = ns });
	}
}

static void work(uint64_t jobs, uint64_t ms)
{
	work_us(jobs, 1000 * ms);
}

static struct times times(bool whole)
{
	return account_times(&model, model_process(&model, GAME)->accounts, whole);
}

static int set_up(void **state)
{
	model = (struct model){ .window = WINDOW_DEFAULT, .timed = true, .sees_stops = true };
	clock_now = 0;
	return 0;
}

static int tear_down(void **state)
{
	model_free(&model);
	return 0;
}

static void slowed_is_unknown_until_there_is_a_comparison(void **state)
{
	hold(800, 200);
	work(100, 15);
	assert_int_equal(times(true).slowed, TIME_UNKNOWN);
	hold(1000, 0);
	work(50, 10);
	assert_int_equal(times(true).slowed, 500 * MS);
	apply((struct event){ .kind = EVENT_TICK });
	assert_int_equal(times(false).slowed, 0);
	hold(800, 200);
	work(10, 15);
	apply((struct event){ .kind = EVENT_TICK });
	assert_int_equal(times(false).slowed, 50 * MS);
}

static void slowed_is_not_a_heavier_scene(void **state)
{
	hold(100, 0);
	work(100, 2);
	hold(1000, 0);
	work(100, 10);
	hold(999, 1);
	work(100, 30);
	assert_int_equal(times(true).slowed, 0);
}

static void slowed_is_not_measured_against_a_menu(void **state)
{
	hold(100, 0);
	work(100, 2);
	hold(800, 200);
	work(100, 15);
	assert_int_equal(times(true).slowed, TIME_UNKNOWN);
}

static void slowed_does_not_depend_on_uploads(void **state)
{
	for (int round = 0; round < 50; round++) {
		uint64_t ms = 5 + random_below(20), extra = 1 + random_below(20);

		tear_down(state);
		set_up(state);
		hold(1000, 0);
		work_us(random_below(200), 10 + random_below(100));
		work(200, ms);
		apply((struct event){ .kind = EVENT_TICK });
		hold(800, 200);
		work(100, ms + extra);
		work_us(random_below(2000), 10 + random_below(100));
		apply((struct event){ .kind = EVENT_TICK });
		assert_int_equal(times(true).slowed, 100 * extra * MS);
		assert_int_equal(times(false).slowed, 100 * extra * MS);
	}
}

static void slowed_is_not_measured_against_uploads(void **state)
{
	hold(1000, 0);
	work_us(300, 50);
	hold(800, 200);
	work(100, 15);
	assert_int_equal(times(true).slowed, TIME_UNKNOWN);
}

static void slowed_counts_short_jobs_that_belong_to_frames(void **state)
{
	for (uint64_t factor = 1; factor <= 2; factor++) {
		hold(1200 - 200 * factor, 200 * factor - 200);
		for (int frame = 0; frame < 100; frame++) {
			work(1, 4 * factor);
			work_us(8, 125 * factor);
		}
	}
	assert_in_range(times(true).slowed, 499 * MS, 501 * MS);
}

/* Delays come a little out of order, and overlap. Their sum must be the size of their union. */
static void each_moment_is_lost_once(void **state)
{
	static bool lost[100000];
	uint64_t expected = 0;

	for (uint64_t now = 100; now < ARRAY_SIZE(lost); now += 10 + random_below(30)) {
		uint64_t length = 1 + random_below(30), ago = random_below(20);

		clock_now = now * MS;
		apply((struct event){ .kind = EVENT_DELAY,
				      .cause = random_below(DELAYS),
				      .value = length * MS,
				      .bytes = ago * MS });
		for (uint64_t ms = now - ago - length; ms < now - ago; ms++) {
			expected += lost[ms] ? 0 : MS;
			lost[ms] = true;
		}
		assert_int_equal(times(true).blocked + times(true).waiting + times(true).stopped,
				 expected);
	}
}

static void count_frame(void *count, int64_t end, int64_t slowed_ns)
{
	++*(size_t *)count;
}

/* Every 50th frame stutters. Jobs are queued in a burst, or else evenly through the frame. */
static size_t frames_found(int frames, int jobs, bool in_bursts)
{
	size_t count = 0;
	struct rhythm rhythm = { .take_frame = count_frame, .context = &count };
	int64_t now = 0;

	for (int frame = 0; frame < frames; frame++) {
		int64_t length = (frame % 50 ? 10 : 90) * MS + random_below(MS);

		for (int job = 0; job < jobs; job++) {
			int64_t queued = now + job * (in_bursts ? 30000 : length / jobs);
			int64_t gpu = (in_bursts || job ? 100000 : 4 * MS) + random_below(2000);

			rhythm_add(&rhythm, &(struct beat){ queued, queued + gpu, gpu, 0 });
		}
		now += length;
	}
	rhythm_finish(&rhythm);
	return count;
}

static void frames_are_found_in_any_rhythm(void **state)
{
	for (int jobs = 1; jobs <= 16; jobs++) {
		assert_int_equal(frames_found(2000, jobs, true), 2000);
		/* The last few jobs are too few to show a period. */
		assert_in_range(frames_found(2000, jobs, false), 1840, 2160);
	}
}

static void frames_that_are_submitted_together_stay_apart(void **state)
{
	size_t count = 0;
	struct rhythm rhythm = { .take_frame = count_frame, .context = &count };

	for (int64_t frame = 0; frame < 300; frame++) {
		int64_t queued = (frame - (frame % 20 == 1)) * 10 * (int64_t)MS;

		for (int job = 0; job < 3; job++)
			rhythm_add(&rhythm, &(struct beat){ queued, queued + 1000, 1000, 0 });
	}
	rhythm_finish(&rhythm);
	assert_int_equal(count, 300);
}

static int64_t with_spikes(size_t frame)
{
	return (random_below(60) ? 10 : 20 + random_below(80)) * MS;
}

/* No frame is a fifth longer than another. */
static int64_t with_jitter(size_t frame)
{
	return 10 * MS + random_below(2 * MS);
}

static int64_t with_a_spill(size_t frame)
{
	return (frame > 2200 && frame < 2500 ? 12 : 10) * MS;
}

static int64_t steady(size_t frame)
{
	return 10 * MS;
}

static int64_t periodic(size_t frame)
{
	return (frame % 100 ? 10 : 30) * MS;
}

/* The log has 1500 of the frames, and its clock is a little off at each. Or else it has others. */
static bool is_matched(int64_t (*length_of)(size_t), size_t count, bool same_run)
{
	static struct frame all[50000], part[1500];
	struct frame_log found = { .frames = all, .count = count };
	struct frame_log log = { .frames = part, .count = ARRAY_SIZE(part) };
	size_t first = 1200 + random_below(900);
	int64_t now = 0, began;
	struct match match;

	for (size_t i = 0; i < found.count; i++) {
		all[i].length = length_of(i);
		all[i].end = now += all[i].length;
	}
	began = all[first - 1].end;
	now = 0;
	for (size_t i = 0; i < log.count; i++) {
		int64_t end = same_run ? all[first + i].end - began : now + length_of(i);

		end += random_below(MS / 4);
		part[i] = (struct frame){ end, end - now };
		now = end;
	}
	log.median = median_length(&log);
	if (!match_rhythm(&log, &found, &match))
		return false;
	assert_in_range(match.uncertainty, 1, 50 * MS);
	assert_in_range(match.start, began - match.uncertainty, began + match.uncertainty);
	return true;
}

static void a_log_is_matched_by_any_unevenness(void **state)
{
	assert_true(is_matched(with_spikes, 5000, true));
	assert_true(is_matched(with_spikes, 50000, true));
	assert_true(is_matched(with_jitter, 5000, true));
	assert_true(is_matched(with_a_spill, 5000, true));
}

static void a_log_that_fits_nowhere_or_anywhere_is_not_matched(void **state)
{
	assert_false(is_matched(with_spikes, 5000, false));
	assert_false(is_matched(with_jitter, 5000, false));
	assert_false(is_matched(steady, 5000, true));
	assert_false(is_matched(periodic, 5000, true));
}

static void jobs_survive_packing(void **state)
{
	static struct job_pack pack, copy;
	struct event jobs[JOB_PACK_SIZE], job;

	for (int round = 0; round < 200; round++) {
		size_t count = 0;

		job_pack_reset(&pack, 0, NULL, 0);
		do {
			clock_now += random_below(20000) * NSEC_PER_USEC;
			job = (struct event){ .time = clock_now,
					      .kind = EVENT_JOB,
					      .owner = random_below(round + 1) << 50,
					      .cause = random_below(ENGINES),
					      .value = random_below(90000) * NSEC_PER_USEC };
			job.bytes = job.value + random_below(90000) * NSEC_PER_USEC;
			jobs[count] = job;
		} while (job_pack_add(&pack, &job) && ++count);
		assert_true(job_pack_reset(&copy, pack.start, pack.bytes, pack.size));
		for (size_t i = 0; i < count; i++) {
			assert_true(job_pack_next(&copy, &job));
			assert_memory_equal(&job, &jobs[i], offsetof(struct event, priority));
		}
		assert_int_equal(copy.read, copy.size);

		/* Damage may go unnoticed, but must not lead outside the pack. */
		pack.bytes[random_below(pack.size)] = random_below(256);
		job_pack_reset(&copy, 0, pack.bytes, random_below(pack.size));
		while (job_pack_next(&copy, &job))
			assert_in_range(copy.read, 1, copy.size);
	}
}

static struct event random_buffer_event(void)
{
	static const uint8_t kinds[] = { EVENT_MOVE, EVENT_BUFFER, EVENT_DESTROY, EVENT_JOB,
					 EVENT_PROCESS };
	bool resident = random_below(2);

	return (struct event){
		.time = clock_now += random_below(10 * MS),
		.kind = kinds[random_below(ARRAY_SIZE(kinds))],
		.id = random_below(300),
		.owner = GAME + random_below(5),
		.bytes = random_below(64 * MIB),
		.to = resident ? PLACE_VRAM : PLACE_GTT,
		.flags = resident ? 0 : FLAG_EVICTED,
	};
}

static void replay_history(const struct history *history, struct recording *recording,
			   struct model *replayed)
{
	assert_int_equal(history_save(history, "last.db", recording_describe(&model), &why), 0);
	assert_int_equal(recording_open(recording, "last.db", &why), 0);
	assert_int_equal(recording_replay(recording, &(struct pipeline){ replayed, &(struct view){},
									 NULL, &why }),
			 0);
}

static void history_keeps_what_was_said_only_once(void **state)
{
	static const struct kept_event events[] = {
		{ { .kind = EVENT_DEVICE, .bytes = GIB }, "0000:03:00.0" },
		{ { .kind = EVENT_CGROUP, .id = 7 }, "/play" },
		{ { .kind = EVENT_LIMIT, .id = 7, .bytes = 300 * MIB }, NULL },
		{ { .kind = EVENT_PROCESS, .owner = GAME, .id = 7 }, "GameThread" },
		{ { .kind = EVENT_PROCESS, .owner = GAME + 1, .id = 7 }, "gone" },
		{ { .kind = EVENT_BUDGET, .owner = GAME, .bytes = 200 * MIB }, NULL },
		{ { .kind = EVENT_BUDGET, .owner = GAME + 1, .bytes = MIB }, NULL },
		{ { .kind = EVENT_SYNC_BEGIN }, NULL },
		{ { .kind = EVENT_PROCESS, .owner = GAME, .id = 7 }, "GameThread" },
		{ { .kind = EVENT_PROGRAM, .owner = GAME }, "game.exe" },
		{ { .kind = EVENT_SYNC_END }, NULL },
		{ { .kind = EVENT_TICK }, NULL },
	};
	struct history history = { .span = NSEC_PER_SEC, .capacity = 1 };
	const struct account *account;
	struct model replayed = {};
	struct recording recording;

	set_up(state);
	for (size_t i = 0; i < ARRAY_SIZE(events); i++)
		history_add(&history, &events[i].event, events[i].text);
	replay_history(&history, &recording, &replayed);

	assert_int_equal(replayed.processes.count, 1);
	account = model_process(&replayed, GAME)->accounts;
	assert_non_null(account);
	assert_string_equal(account->process->name, "game.exe");
	assert_string_equal(account->process->group->path, "/play");
	assert_int_equal(account->card->vram_total, GIB);
	assert_int_equal(account->group->limit, 300 * MIB);
	assert_int_equal(account->budget, 200 * MIB);
	model_free(&replayed);
	recording_close(&recording);
	history_free(&history);
}

static void history_ends_in_the_state_of_the_whole(void **state)
{
	struct history history = { .span = NSEC_PER_SEC, .capacity = 150 + random_below(100) };
	struct model replayed = {};
	struct recording recording;

	set_up(state);
	for (int i = 0; i < 20000; i++) {
		struct event event = random_buffer_event();
		const char *text = event.kind == EVENT_PROCESS ? "game" : NULL;

		assert_int_equal(model_apply(&model, &event, text), 0);
		history_add(&history, &event, text);
	}
	replay_history(&history, &recording, &replayed);

	assert_in_range(replayed.now, NSEC_PER_SEC / 2, NSEC_PER_SEC + 10 * MS);
	assert_int_equal(replayed.buffers.count, model.buffers.count);
	for (uint64_t id = GAME; id < GAME + 5; id++) {
		assert_string_equal(model_process(&replayed, id)->name, "game");
		assert_memory_equal(&model_process(&replayed, id)->accounts->usage.now,
				    &model_process(&model, id)->accounts->usage.now,
				    sizeof(struct levels));
	}
	model_free(&replayed);
	recording_close(&recording);
	history_free(&history);
	tear_down(state);
}

/* Each minute a program comes with a cgroup of its own, works, and goes. */
static void history_stays_small_for_days(void **state)
{
	static const uint8_t life[] = { EVENT_CGROUP,  EVENT_LIMIT, EVENT_PROCESS, EVENT_PROGRAM,
					EVENT_BUDGET,  EVENT_MOVE,  EVENT_JOB,	   EVENT_DELAY,
					EVENT_DESTROY, EVENT_EXIT,  EVENT_BUDGET,  EVENT_CGROUP };
	struct history history = { .span = 60 * NSEC_PER_SEC, .capacity = 1000 };
	struct event event = {};

	for (uint64_t minute = 0; minute < 7ULL * 24 * 60; minute++) {
		for (size_t i = 0; i < ARRAY_SIZE(life); i++) {
			event.time += random_below(10 * NSEC_PER_SEC);
			event.kind = life[i];
			event.id = event.owner = GAME + minute;
			history_add(&history, &event, i < 4 ? "name" : NULL);
		}
		assert_in_range(history.count, 6, 50);
		for (int table = 0; table < KNOWN_TABLES; table++)
			assert_in_range(history.known[table].count, 0, 1);
	}
	history_free(&history);
}

#define model_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		model_test(slowed_is_unknown_until_there_is_a_comparison),
		model_test(slowed_is_not_a_heavier_scene),
		model_test(slowed_is_not_measured_against_a_menu),
		model_test(slowed_does_not_depend_on_uploads),
		model_test(slowed_is_not_measured_against_uploads),
		model_test(slowed_counts_short_jobs_that_belong_to_frames),
		model_test(each_moment_is_lost_once),
		cmocka_unit_test(frames_are_found_in_any_rhythm),
		cmocka_unit_test(a_log_is_matched_by_any_unevenness),
		cmocka_unit_test(a_log_that_fits_nowhere_or_anywhere_is_not_matched),
		cmocka_unit_test(frames_that_are_submitted_together_stay_apart),
		cmocka_unit_test(jobs_survive_packing),
		scratch_test(history_keeps_what_was_said_only_once),
		scratch_test(history_ends_in_the_state_of_the_whole),
		cmocka_unit_test(history_stays_small_for_days),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
