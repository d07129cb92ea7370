// SPDX-License-Identifier: GPL-2.0-only
/* The survey on the cards, links and kernels that the lab cannot pose as. */
#include "amdgpu/pm4.h"
#include "tests/support/lib/unit.h"
#include "vramload/scenario/state.h"
#include "vramload/survey/counters.h"
#include "vramload/survey/privacy.h"
#include "vramload/survey/workloads.h"

#define TIMEOUT (2 * NSEC_PER_SEC)
#define MEGABYTE 1000000ULL

static struct failure why;

static struct card card_of(uint64_t vram)
{
	return (struct card){
		.vram = vram, .timeout = TIMEOUT, .gfx_major = 10, .has_gfx_ring = true
	};
}

static uint64_t time_for(uint64_t bytes, uint64_t speed)
{
	return (unsigned __int128)bytes * NSEC_PER_SEC / speed;
}

static int measure_link(struct plan *plan, uint64_t speed, uint64_t timeout)
{
	uint64_t bytes = 0, time = 0, next;

	while ((next = plan_next_trial(plan, bytes, time))) {
		struct scenario *trial = workload_trial(next, &why);

		assert_non_null(trial);
		assert_int_equal(trial->sets[0].domain, DOMAIN_GTT);
		assert_int_equal(size_resolve(trial->sets[0].read, trial->sets[0].total.value),
				 next);
		free(trial);
		assert_true(!bytes || time_for(next, speed) <= timeout / 30);
		assert_in_range(next, 1, plan->system_memory);
		bytes = next;
		time = max_u64(time_for(bytes, speed), SHORTEST_PERIOD);
	}
	return plan_pace(plan, bytes, time, &why);
}

/* Returns the time that its phases take. */
static uint64_t check_workload(const struct workload *workload, const struct plan *plan,
			       uint64_t speed, uint64_t timeout)
{
	struct scenario *scenario = workload_scenario(workload, plan, &why);
	struct state *state = scenario ? state_create(scenario, plan->room, &why) : NULL;
	uint64_t total = 0, duration = 0, read[WORKLOAD_CLIENTS] = { 0 }, dwords = 0;
	int measured = 0;

	if (!state) {
		fail_msg("%s", why.text);
		abort();
	}
	assert_in_range(state->process_count, 1, WORKLOAD_CLIENTS);
	assert_string_equal(scenario->clients[0].name, "game");
	for (struct buffer *b = state->buffers; b < state->buffers + state->buffer_count; b++) {
		total += b->size;
		read[b->process] += buffer_bytes_read(state, b);
		dwords += reads_dwords((struct reader){ READ_BY_DMA, 12 }, b->size,
				       buffer_bytes_read(state, b));
		assert_in_range(time_for(b->size, speed), 0, timeout / 30);
	}
	assert_in_range(total, plan->room + plan->room / 50, plan->room + plan->overcommit);
	assert_in_range(dwords, 1, PM4_MAX_DWORDS / 2);
	for (int i = 0; i < state->process_count; i++) {
		assert_in_range(time_for(read[i], speed), 1, timeout / 30);
		assert_int_equal(scenario->clients[i].gpu_time, 0);
	}
	for (int i = 0; i < scenario->phase_count; i++) {
		duration += scenario->phases[i].duration;
		measured += strcmp(scenario->phases[i].name, UNMEASURED_PHASE) != 0;
	}
	assert_in_range(measured, 1, WORKLOAD_PHASES);
	state_destroy(state);
	free(scenario);
	return duration;
}

static void any_machine_gets_short_jobs_and_keeps_half_its_ram(void **unused)
{
	/* In MB/s: from half of what one lane of PCIe 1 carries, to 16 lanes of PCIe 5. */
	static const uint64_t links[] = { 120, 250, 985, 3000, 7900, 15800, 31500, 63000 };
	static const uint64_t sizes[] = { 1, 2, 4, 6, 8, 10, 12, 16, 20, 24, 32, 48 };
	int planned = 0;

	for (int round = 0; round < 400; round++) {
		struct card card = card_of(sizes[random_below(ARRAY_SIZE(sizes))] * GIB);
		uint64_t speed = links[random_below(ARRAY_SIZE(links))] * MEGABYTE, duration = 0;
		struct free_memory memory = { card.vram - random_below(card.vram * 3 / 4),
					      random_below(16 * GIB), random_below(32 * GIB) };
		struct plan plan;

		if (!random_below(4))
			card.timeout = NSEC_PER_SEC;
		if (plan_sizes(&plan, &card, memory, &why))
			continue;
		planned++;
		assert_in_range(plan.system_memory, plan.overcommit, memory.ram / 2);
		assert_in_range(plan.system_memory, plan.overcommit, memory.gtt);
		assert_int_equal(plan_check_memory(&plan, memory, &why), 0);
		assert_int_equal(measure_link(&plan, speed, card.timeout), 0);
		for (int i = 0; i < WORKLOADS; i++)
			duration += check_workload(&workloads[i], &plan, speed, card.timeout);
		/* Off and on, they leave half of the five minutes for loading and checking. */
		assert_in_range(2 * duration, 1, 150 * NSEC_PER_SEC);
	}
	assert_in_range(planned, 300, 399);
}

static void the_workloads_fit_beside_the_desktop(void **unused)
{
	struct card card = card_of(8 * GIB);
	struct free_memory memory = { 6000 * MIB, 8 * GIB, 12 * GIB };
	struct plan plan;

	assert_int_equal(plan_sizes(&plan, &card, memory, &why), 0);
	assert_int_equal(plan.game, 5400 * MIB);
	assert_int_equal(plan.other, 1800 * MIB);

	memory.ram = 3 * GIB;
	assert_int_equal(plan_check_memory(&plan, memory, &why), 0);
	memory.vram -= GIB;
	assert_int_equal(plan_check_memory(&plan, memory, &why), -ENOMEM);
	memory = (struct free_memory){ 6000 * MIB, GIB, 12 * GIB };
	assert_int_equal(plan_check_memory(&plan, memory, &why), -ENOMEM);
}

static void a_shortage_is_named(void **unused)
{
	struct card card = card_of(24 * GIB);
	struct plan plan;

	assert_true(plan_sizes(&plan, &card, (struct free_memory){ 24 * GIB, 8 * GIB, GIB }, &why));
	assert_contains(why.text, "needs 4.5 GiB of free RAM, and there is 1 GiB");
	assert_true(plan_sizes(&plan, &card, (struct free_memory){ 24 * GIB, GIB, 8 * GIB }, &why));
	assert_contains(why.text, "needs 3 GiB of free GTT, and there is 1 GiB");
	assert_true(plan_sizes(&plan, &card, (struct free_memory){ GIB, 8 * GIB, 8 * GIB }, &why));
	assert_contains(why.text, "needs 6 GiB of free VRAM");

	assert_false(plan_sizes(&plan, &card, (struct free_memory){ 24 * GIB, 3 * GIB, 4608 * MIB },
				&why));
	assert_int_equal(plan.overcommit, 768 * MIB);
	assert_int_equal(measure_link(&plan, 20 * MEGABYTE, TIMEOUT), -ETIME);
}

static void only_discrete_cards_with_known_packets_are_used(void **unused)
{
	struct card card = card_of(8 * GIB);

	for (card.gfx_major = 5; card.gfx_major <= 13; card.gfx_major++)
		assert_int_equal(!plan_check_card(&card, &why),
				 card.gfx_major >= 6 && card.gfx_major <= 12);
	assert_contains(why.text, "GFX13");
	card.gfx_major = 11;
	card.has_gfx_ring = false;
	assert_true(plan_check_card(&card, &why));
	assert_contains(why.text, "no graphics ring");
	card.has_gfx_ring = card.is_apu = true;
	assert_true(plan_check_card(&card, &why));
	assert_contains(why.text, "APU");
}

static void a_shortened_timeout_counts(void **unused)
{
	static const char *const harmless[] = { "", "0", "-1", "10000", "0,-1,60000", "x,", "," };

	for (size_t i = 0; i < ARRAY_SIZE(harmless); i++)
		assert_int_equal(plan_shortest_timeout(harmless[i]), TIMEOUT);
	assert_int_equal(plan_shortest_timeout("500"), 500 * NSEC_PER_MSEC);
	assert_int_equal(plan_shortest_timeout("1000,-1,300,0"), 300 * NSEC_PER_MSEC);
}

#define LINUX_6_12 \
	"drm-memory-vram:\t787456 KiB\ndrm-memory-gtt: \t262400 KiB\ndrm-memory-cpu: \t0 KiB\n"
#define LINUX_7_3                                                  \
	"drm-total-cpu:\t0\ndrm-resident-cpu:\t0\n"                \
	"drm-total-gtt:\t256 KiB\ndrm-resident-gtt:\t262400 KiB\n" \
	"drm-total-vram:\t1025 MiB\ndrm-resident-vram:\t769 MiB\n"
#define SERIES(resident, evicted) \
	LINUX_7_3 "amd-vram-resident:\t" resident "\namd-vram-evicted:\t" evicted "\n"

static bool agree(const char *fdinfo, uint64_t allocated, uint64_t device_evicted)
{
	return counters_agree(counters_parse(fdinfo), allocated, device_evicted, &why);
}

static void counters_are_checked_on_each_kernel(void **unused)
{
	static const char *const stock[] = { LINUX_6_12, LINUX_7_3 };

	for (size_t i = 0; i < ARRAY_SIZE(stock); i++) {
		assert_int_equal(counters_parse(stock[i]).in_vram, 769 * MIB);
		assert_true(agree(stock[i], GIB, BYTES_UNKNOWN));
		assert_false(agree(stock[i], GIB + 2 * MIB, BYTES_UNKNOWN));
		assert_false(agree(stock[i], GIB - 16 * MIB, BYTES_UNKNOWN));
		assert_false(agree(stock[i], GIB, 256 * MIB));
	}
	assert_false(agree("drm-driver:\tamdgpu\n", GIB, BYTES_UNKNOWN));

	assert_true(agree(SERIES("786432 KiB", "262144 KiB"), GIB, 256 * MIB));
	assert_true(agree(SERIES("786432 KiB", "262144 KiB"), GIB, 300 * MIB));
	assert_false(agree(SERIES("786432 KiB", "262144 KiB"), GIB, 255 * MIB));
	assert_false(agree(SERIES("786432 KiB", "262148 KiB"), GIB, 300 * MIB));
	assert_false(agree(SERIES("784 MiB", "240 MiB"), GIB, 300 * MIB));
	assert_false(agree(SERIES("752 MiB", "272 MiB"), GIB, 300 * MIB));
}

static void a_kernels_name_loses_its_owners(void **unused)
{
	static const char *const names[][2] = {
		{ "7.3.8-arch1-1", "7.3.8 arch" },
		{ "6.18.4-2-cachyos-lts", "6.18.4 cachyos lts" },
		{ "7.2.1-200.fc45.x86_64", "7.2.1 fc" },
		{ "6.12.57+deb13-amd64", "6.12.57 deb" },
		{ "7.4.0-rc2-alice-laptop-g1a2b3c4", "7.4.0 rc" },
		{ "7.3.8.19840229-debbie-lorenzen", "7.3.8" },
		{ "7.3.19840229", "7.3" },
		{ "alice", "" },
	};
	char name[48], release[65];

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		privacy_kernel_name(name, sizeof(name), names[i][0]);
		assert_string_equal(name, names[i][1]);
	}
	for (int round = 0; round < 5000; round++) {
		random_text(release, sizeof(release), "0123...--/QWJ");
		privacy_kernel_name(name, sizeof(name), release);
		assert_int_equal(strspn(name, "0123."), strlen(name));
	}
}

static void a_message_loses_its_paths(void **unused)
{
	struct failure message = { "/a: cannot use '/home/alice/x' or /b: Input/output error" };

	why = privacy_without_paths(&message);
	assert_string_equal(why.text, "a file cannot use 'a file or a file Input/output error");
	for (int round = 0; round < 1000; round++) {
		random_text(message.text, sizeof(message.text), "/ x");
		why = privacy_without_paths(&message);
		assert_null(strstr(why.text, " /"));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(any_machine_gets_short_jobs_and_keeps_half_its_ram),
		cmocka_unit_test(the_workloads_fit_beside_the_desktop),
		cmocka_unit_test(a_shortage_is_named),
		cmocka_unit_test(only_discrete_cards_with_known_packets_are_used),
		cmocka_unit_test(a_shortened_timeout_counts),
		cmocka_unit_test(counters_are_checked_on_each_kernel),
		cmocka_unit_test(a_kernels_name_loses_its_owners),
		cmocka_unit_test(a_message_loses_its_paths),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
