// SPDX-License-Identifier: GPL-2.0-only
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "vramload/scenario/generate.h"
#include "vramload/scenario/parse.h"
#include "lib/random.h"
#include "vramload/scenario/state.h"

/* Three lines, then three more. */
#define GAME "[client game]\n[buffers game.assets]\ntotal = 50%\n"
#define MODEL "[client game]\nring = ROCm\n[buffers game.assets]\ntotal = 50%\n"
#define PLAY "[phase play]\nduration = 5s\nstart = game\n"

static struct scenario *parse(const char *text)
{
	struct failure why = { "" };
	struct scenario *scenario = scenario_parse("f", text, &why);

	assert_string_equal(scenario ? "" : why.text, "");
	return scenario;
}

/* The seeds go round the generators. */
static char *generated(uint32_t seed)
{
	static void (*const generators[])(uint32_t, FILE *) = { generate_scenario, generate_load,
								generate_rocm };
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	generators[seed % 3](seed / 3, out);
	fclose(out);
	return text;
}

static void reads_what_is_written(void **unused)
{
	struct scenario *s = parse("[cgroup box]\nmax = 1G\n"
				   "[Client Game] # a comment\n  CGROUP: box\ncount = 3\n"
				   "[buffers game.assets]\ntotal = \"12.5%\"\neach = 2M, 1%\n"
				   "domain = vram\npriority = 0x10\n" PLAY
				   "expect = spilled game.assets <= 4 MiB within 1500ms\n"
				   "expect-stock = moved > 0\nmax = box max\n");
	const struct expectation *e = s->phases[0].expectations;

	assert_int_equal(s->cgroups[0].limit[LIMIT_MAX].value, GIB);
	assert_string_equal(s->clients[0].name, "game");
	assert_int_equal(s->clients[0].cgroup, 0);
	assert_int_equal(s->clients[0].count, 3);
	assert_int_equal(size_resolve(s->sets[0].total, 800), 100);
	assert_int_equal(s->sets[0].sizes, 2);
	assert_int_equal(s->sets[0].domain, DOMAIN_VRAM);
	assert_int_equal(s->sets[0].priority.value, 16);
	assert_int_equal(s->phases[0].actions[1].size.value, BYTES_UNLIMITED);

	assert_int_equal(e[0].metric, METRIC_SPILLED);
	assert_int_equal(e[0].target.set, 0);
	assert_int_equal(e[0].relation, AT_MOST);
	assert_int_equal(e[0].value.value, 4 * MIB);
	assert_int_equal(e[0].from, 1500 * NSEC_PER_MSEC);
	assert_true(e[1].of_stock && e[1].relation == ABOVE && e[1].from == 0);
	free(s);
}

static void reads_load(void **unused)
{
	struct scenario *s =
		parse("[scenario]\nown-cgroups = yes\nmax-gtt = 1G\n[client idle]\n"
		      "[client game]\nperiod = None\ngpu-time = 8ms\nin-flight = 2\n"
		      "ring = COMPUTE\nburst = 1s\nburst-every = 3s\n"
		      "[buffers game.assets]\ntotal = 1G\nread = 30%\nreplace-every = 2s\n" PLAY
		      "start = idle\ngpu-time = game 250us\n"
		      "expect = p99-frame game <= 12.5 ms after 1s\n"
		      "expect = mean-frame game < 105%\n");
	const struct expectation *e = s->phases[0].expectations;
	const struct client_spec *game = &s->clients[1];

	assert_false(s->clients[0].has_load);
	assert_true(game->has_load && game->ring == RING_COMPUTE && game->in_flight == 2);
	assert_int_equal(game->period, SHORTEST_PERIOD);
	assert_int_equal(game->gpu_time, 8 * NSEC_PER_MSEC);
	assert_int_equal(game->burst_every - game->burst, 2 * NSEC_PER_SEC);
	assert_int_equal(size_resolve(s->sets[0].read, 1000), 300);
	assert_int_equal(s->phases[0].actions[2].time, 250 * NSEC_PER_USEC);
	assert_true(e[0].metric == METRIC_P99_FRAME && e[0].from == NSEC_PER_SEC);
	assert_int_equal(e[0].value.value, 12500 * NSEC_PER_USEC);
	assert_int_equal(size_resolve(e[1].value, 1000), 1050);

	/* A booster protects the game's cgroup and their common parent, and no other. */
	assert_int_equal(scenario_protect(s, "game", NULL), 0);
	assert_string_equal(s->cgroups[game->cgroup].name, "game");
	assert_int_equal(s->cgroups[game->cgroup].limit[LIMIT_LOW].value, BYTES_UNLIMITED);
	assert_int_equal(s->cgroups[s->clients[0].cgroup].parent, s->cgroups[game->cgroup].parent);
	assert_int_equal(s->cgroups[0].limit[LIMIT_LOW].value, BYTES_UNLIMITED);
	assert_int_equal(s->cgroups[s->clients[0].cgroup].limit[LIMIT_LOW].value, 0);
	free(s);
}

static void errors_name_the_line_and_the_cause(void **unused)
{
	static const char *const cases[][2] = {
		{ "", "f:1: the file has no [phase]" },
		{ "total = 5", "f:1: 'total' is outside any section" },
		{ "[clint game]", "f:1: unknown section 'clint'" },
		{ "[client game", "f:1: a section's header ends" },
		{ "[client ../x]", "f:1: bad name" },
		{ "[client a]\n\n[client A]", "f:3: this client is already on line 1" },
		{ "[client a]\ncount = 513", "f:2: '513' is not a whole number" },
		{ "[client a]\ncgroup = b", "f:2: there is no [cgroup b]" },
		{ "[client a]\n[buffers a.b]\n[phase c]", "f:2: these buffers need a 'total'" },
		{ GAME "total = 1%", "f:4: 'total' is already on line 3" },
		{ GAME "listed", "f:4: expected 'key = value'" },
		{ GAME "each = 1,5M", "f:4: '1' has no unit" },
		{ GAME "priority = 65536", "f:4: '65536' is not a whole number" },
		{ GAME "[phase p]\nstart = game", "f:4: this phase needs a 'duration'" },
		{ GAME "[phase p]\nduration = 1s", "f:1: no phase starts 'game'" },
		{ GAME PLAY "start = game", "f:7: 'game' was started before" },
		{ GAME PLAY "exit = game\nwake = game", "f:8: 'game' has ended" },
		{ GAME PLAY "allocate = game.assets", "f:7: these buffers are already allocated" },
		{ GAME PLAY "show = game.assets", "f:7: these buffers need 'listed = yes'" },
		{ "[client a]\nring = rocm\nmap-every = 1s\n[client b]",
		  "f:1: 'ring = rocm' goes with neither" },
		{ MODEL "listed = yes\n" PLAY, "f:3: ROCm's buffers cannot be listed" },
		{ MODEL PLAY "priority = game.assets 5", "f:8: ROCm's buffers cannot be ranked" },
		{ GAME PLAY "expect = moved", "f:7: write a comparison" },
		{ GAME PLAY "expect = moved game = 0", "f:7: 'moved' is about the whole device" },
		{ GAME PLAY "expect = budget > 0", "f:7: 'budget' needs the name of a client" },
		{ GAME PLAY "expect = moved = 0 after 5s\n\n", "f:7: the phase is over by then" },
		{ "[client a]\nin-flight = 5", "f:2: '5' is not a whole number from 1 to 4" },
		{ "[client a]\nring = dma", "f:2: unknown ring 'dma'" },
		{ "[client a]\ngpu-time = 11s", "f:2: '11s' is more than the 10 s" },
		{ "[client a]\nburst = 1s\n[client b]", "f:1: bursts need" },
		{ "[client a]\nburst-every = 1s\n[client b]", "f:1: bursts need" },
		{ "[client a]\n[scenario]\nown-cgroups = yes", "f:3: 'own-cgroups' belongs above" },
		{ GAME "read = 101%", "f:4: '101%' is not a part of a buffer" },
		{ GAME "read = 1M", "f:4: '1M' is not a part of a buffer" },
		{ GAME "listed = yes\ndiscardable = yes\n" PLAY "show = game.assets",
		  "f:9: these buffers must be neither" },
		{ GAME PLAY "expect = mean-frame < 9ms", "f:7: 'mean-frame' needs the name" },
		{ GAME PLAY "expect = worst-frame game < 9", "f:7: '9' has no unit" },
		{ GAME PLAY "[client late]", "f:7: [client] belongs above" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct failure why;

		assert_null(scenario_parse("f", cases[i][0], &why));
		why.text[strlen(cases[i][1])] = '\0';
		assert_string_equal(why.text, cases[i][1]);
	}
}

static void too_many_buffers_are_refused(void **unused)
{
	struct scenario *s = parse(GAME "each = 4K\n" PLAY);
	struct failure why;

	assert_null(state_create(s, 8 * GIB, &why));
	assert_string_equal(why.text, "f:2: that makes more than 200000 buffers");
	free(s);
}

static void every_seed_gives_one_playable_scenario(void **unused)
{
	for (uint32_t seed = 0; seed < 400; seed++) {
		char *text = generated(seed), *again = generated(seed);
		struct scenario *s = parse(text);
		struct state *state = state_create(s, 240 * MIB, NULL);

		assert_string_equal(text, again);
		for (int i = 0; i < state->group_count; i++) {
			const struct group *group = &state->groups[i];
			uint64_t bytes = 0;

			for (int n = 0; n < group->count; n++)
				bytes += state->buffers[group->first + n].size;
			assert_in_range(size_resolve(s->sets[group->set].total, state->vram), bytes,
					bytes + PAGE_BYTES - 1);
		}
		state_destroy(state);
		free(s);
		free(text);
		free(again);
	}
}

static void damage_is_read_or_refused_with_a_line(void **unused)
{
	static const char junk[] = "[]=:#;,.%\"\n\t -<>09az\x1b\xff";
	uint64_t random = 1;
	int refused = 0;

	for (int round = 0; round < 1500; round++) {
		char *text = generated(round % 50);
		size_t length = strlen(text);
		struct scenario *scenario;
		struct failure why;
		long lines = 1;

		for (int n = 0; n <= round % 3; n++)
			text[random_below(&random, length)] =
				junk[random_below(&random, sizeof(junk))];
		for (const char *c = text; *c; c++)
			lines += *c == '\n';
		scenario = scenario_parse("f", text, &why);
		if (!scenario) {
			refused++;
			assert_in_range(strtol(why.text + strlen("f:"), NULL, 10), 1, lines);
			assert_null(strpbrk(why.text, "\x1b\xff\n"));
		}
		free(scenario);
		free(text);
	}
	assert_in_range(refused, 500, 1499);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads_what_is_written),
		cmocka_unit_test(reads_load),
		cmocka_unit_test(errors_name_the_line_and_the_cause),
		cmocka_unit_test(too_many_buffers_are_refused),
		cmocka_unit_test(every_seed_gives_one_playable_scenario),
		cmocka_unit_test(damage_is_read_or_refused_with_a_line),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
