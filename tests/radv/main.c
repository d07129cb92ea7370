// SPDX-License-Identifier: GPL-2.0-only
/* radv-test CASE [MODE]: runs one case on the lab's GPU. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "cases.h"
#include "game.h"
#include "rival.h"
#include "lib/util.h"

static const struct test_case {
	const char *name;
	void (*run)(void);
} cases[] = {
	{ "describe", case_describe },
	{ "allocate", case_allocate },
	{ "swapchain", case_swapchain },
	{ "set", case_set },
	{ "import", case_import },
	{ "misuse", case_misuse },
	{ "high-first", case_high_first },
	{ "low-first", case_low_first },
	{ "interleaved", case_interleaved },
	{ "one-step-apart", case_one_step_apart },
	{ "swap", case_swap },
	{ "driver-buffers", case_driver_buffers },
	{ "zero", case_zero },
	{ "budget", case_budget },
	{ "unevict", case_unevict },
	{ "rival", rival_serve },
};

void report(const char *name, int64_t value)
{
	printf("%s %" PRId64 "\n", name, value);
}

static const struct test_case *find_case(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		if (!strcmp(cases[i].name, name))
			return &cases[i];
	errx(2, "no case is called %s", name);
}

int main(int argc, char **argv)
{
	struct device_options options = {
		.listed = argc == 3 && !strcmp(argv[2], "listed"),
		.not_pageable = argc == 3 && !strcmp(argv[2], "not-pageable"),
		.unvalidated = argc == 3 && !strcmp(argv[2], "unvalidated"),
	};
	const struct test_case *test;

	if (argc != 2 && !options.listed && !options.not_pageable && !options.unvalidated)
		errx(2, "usage: radv-test CASE [listed|not-pageable|unvalidated]");
	test = find_case(argv[1]);

	device_open(&options);
	game_start();
	test->run();
	game_end();
	device_close();

	report("checked_bytes", game_totals.checked_bytes);
	report("mismatches", game_totals.mismatches);
	report("validation_messages", device.validation_messages);
	return game_totals.mismatches || device.validation_messages;
}
