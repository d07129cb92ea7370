// SPDX-License-Identifier: GPL-2.0-only
/* The parts of vramload behind frame times: read packets, the frame log and the ideal. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "vramload/reference/ideal_frame.h"
#include "lib/random.h"

#define ADDRESS 0x1200000000ULL
#define VRAM (1000 * MIB)
#define VRAM_NS_PER_MIB (MIB / 256.0)
#define LINK_NS_PER_MIB (MIB / 15.8)
#define GAME                                             \
	"[client game]\nperiod = none\ngpu-time = 8ms\n" \
	"[buffers game.a]\ntotal = 900M\neach = 100M\nread = 30%\n"
#define START(names) "[phase p]\nduration = 1s\nstart = " names "\n"

static uint32_t ib[1 << 16];

static void work_packets_cover_a_buffer_above_4_gib(void **unused)
{
	struct reader reader = { READ_BY_WORK_PACKET, 8 };
	uint32_t dwords = reads_emit(reader, ib, ADDRESS, 5 * GIB + MIB, 5 * GIB / 2 + MIB / 2);
	uint64_t size = 0, read = 0;

	assert_int_equal(dwords, reads_dwords(reader, 5 * GIB + MIB, 1));
	for (const uint32_t *packet = ib; packet < ib + dwords; packet += 7) {
		assert_int_equal(packet[0], 0xc0051000);
		assert_int_equal(packet[1], 0x574f524b);
		assert_int_equal(packet[3] | (uint64_t)packet[4] << 32, ADDRESS + size);
		size += packet[5];
		read += packet[6];
	}
	assert_int_equal(size, 5 * GIB + MIB);
	assert_int_equal(read, size / 2);
}

static void stats_cover_one_client_and_one_window(void **unused)
{
	struct frame_log *log = frame_log_create();
	struct frame_stats stats;

	for (int i = 200; i >= 1; i--) {
		frame_log_add(log, 3, 1000 + i, 10 * (uint64_t)i);
		frame_log_add(log, 4, 1000 + i, 99999);
	}
	stats = frame_log_stats(log, (struct frame_window){ 3, 0, 2000 });
	assert_int_equal(stats.mean, 1005);
	assert_int_equal(stats.p99, 1980);
	assert_int_equal(stats.worst, 2000);

	stats = frame_log_stats(log, (struct frame_window){ 3, 1002, 1004 });
	assert_int_equal(stats.mean, 25);
	assert_int_equal(stats.p99, 30);
	assert_int_equal(frame_log_stats(log, (struct frame_window){ 5, 0, 2000 }).mean,
			 TIME_UNKNOWN);

	log->count = MAX_LOGGED_FRAMES;
	frame_log_add(log, 3, 1500, 1);
	assert_int_equal(frame_log_stats(log, (struct frame_window){ 3, 0, 2000 }).worst,
			 TIME_UNKNOWN);
	frame_log_destroy(log);
}

/* Every client is active, and every buffer hot. */
static struct state *activate(const char *text)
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

static void release(struct state *state)
{
	free((void *)state->scenario);
	state_destroy(state);
}

static void assert_ideal(const char *text, int process, double wanted)
{
	struct state *state = activate(text);

	assert_in_range(ideal_frame(state, process, VRAM, cards), wanted - 100, wanted + 100);
	release(state);
}

static double game_cost(int resident_mib)
{
	return 8e6 +
	       0.3 * (resident_mib * VRAM_NS_PER_MIB + (900 - resident_mib) * LINK_NS_PER_MIB);
}

#define OTHER(keys, read) \
	"[client other]\n" keys "\n[buffers other.a]\ntotal = 400M\neach = 100M\nread = " read "\n"

static void ideal_spills_what_a_light_program_can_spare(void **unused)
{
	const char *text = GAME OTHER("period = 40ms\ngpu-time = 1ms", "1%") START("game, other");
	double other = 1e6 + 1 * VRAM_NS_PER_MIB + 3 * LINK_NS_PER_MIB;

	assert_ideal(GAME START("game"), 0, game_cost(900));
	assert_ideal(text, 0, game_cost(900) / (1 - other / 40e6));
	assert_ideal(text, 1, 40e6);
}

static void ideal_leaves_another_program_its_rate(void **unused)
{
	/* 100 MiB outside VRAM take 6.6 ms, so 10 ms allow for one buffer there. */
	assert_ideal(GAME OTHER("period = 10ms\nring = compute", "100%") START("game, other"), 0,
		     game_cost(700));
}

static void ideal_leaves_a_program_without_a_rate_its_share(void **unused)
{
	assert_ideal(GAME OTHER("period = none\nring = compute", "100%") START("game, other"), 0,
		     game_cost(600));
	assert_ideal(GAME OTHER("period = none", "100%") START("game, other"), 0,
		     game_cost(600) + 400 * VRAM_NS_PER_MIB);
}

/* The fastest frame of a lone client over every subset of its buffers. */
static double best_by_search(const struct state *state)
{
	double best = 1e18;

	for (unsigned int chosen = 0; chosen < 1U << state->buffer_count; chosen++) {
		double time = state->processes[0].gpu_time;
		uint64_t held = 0;

		for (int i = 0; i < state->buffer_count; i++) {
			bool resident = chosen >> i & 1;

			held += resident ? state->buffers[i].size : 0;
			time += (double)buffer_bytes_read(state, &state->buffers[i]) / MIB *
				(resident ? VRAM_NS_PER_MIB : LINK_NS_PER_MIB);
		}
		if (held <= VRAM && time < best)
			best = time;
	}
	return best;
}

static void ideal_is_within_a_buffer_of_the_best_subset(void **unused)
{
	uint64_t random = 1;

	for (int round = 0; round < 100; round++) {
		struct state *state;
		double best;
		char text[512];

		snprintf(text, sizeof(text),
			 "[scenario]\nseed = %d\n[client game]\nperiod = none\ngpu-time = 5ms\n"
			 "[buffers game.a]\ntotal = 700M\neach = 110M, 160M\nread = %d%%\n"
			 "[buffers game.b]\ntotal = 600M\neach = 100M, 130M\nread = %d%%\n" START(
				 "game"),
			 round, (int)random_below(&random, 41), (int)random_below(&random, 41));
		state = activate(text);
		best = best_by_search(state);
		assert_in_range(ideal_frame(state, 0, VRAM, cards), best - 100,
				best + 0.4 * 160 * LINK_NS_PER_MIB);
		release(state);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(work_packets_cover_a_buffer_above_4_gib),
		cmocka_unit_test(stats_cover_one_client_and_one_window),
		cmocka_unit_test(ideal_spills_what_a_light_program_can_spare),
		cmocka_unit_test(ideal_leaves_another_program_its_rate),
		cmocka_unit_test(ideal_leaves_a_program_without_a_rate_its_share),
		cmocka_unit_test(ideal_is_within_a_buffer_of_the_best_subset),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
