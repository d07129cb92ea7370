// SPDX-License-Identifier: GPL-2.0-only
#include "tests/support/lib/unit.h"

#include "lib/units.h"

static uint64_t bytes_of(const char *text, uint64_t total)
{
	struct failure why;
	struct size size;

	if (size_parse(text, &size, &why))
		fail_msg("%s", why.text);
	return size_resolve(size, total);
}

static void size_parse_accepts_usual_spellings(void **state)
{
	static const struct {
		const char *text;
		uint64_t bytes;
	} cases[] = {
		{ "0", 0 },
		{ "4096", 4096 },
		{ "010", 10 },
		{ "7 B", 7 },
		{ "4k", 4096 },
		{ "512M", 536870912 },
		{ "512Mi", 536870912 },
		{ "2gb", 2147483648 },
		{ " 1.5 GiB\t", 1610612736 },
		{ ".5G", 536870912 },
		{ "1T", 1099511627776 },
		{ "25%", 2000 },
		{ "12.5 %", 1000 },
		{ "100%", 8000 },
		{ "160%", 12800 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_int_equal(bytes_of(cases[i].text, 8000), cases[i].bytes);
}

static void size_parse_names_what_is_wrong(void **state)
{
	static const struct {
		const char *text, *cause;
	} cases[] = {
		{ "", "not a size" },
		{ "G", "not a size" },
		{ "2X", "not a size" },
		{ "2G 1M", "not a size" },
		{ "0x10", "not a size" },
		{ "1e9", "not a size" },
		{ "1..5G", "not a size" },
		{ "nan", "not a size" },
		{ "-1G", "negative" },
		{ "1,5G", "comma" },
		{ "1.5", "larger unit" },
		{ "16777216T", "too large" },
		{ "18446744073709551617", "too large" },
		{ "1\033[2J", "1\\x1b[2J" },
		{ "340282366920938463463374607431768211457G", "too large" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct failure why;
		struct size size;

		assert_true(size_parse(cases[i].text, &size, &why) < 0);
		assert_contains(why.text, cases[i].cause);
	}
}

static void size_format_rounds_to_a_tenth(void **state)
{
	assert_string_equal(size_format(0).text, "0 B");
	assert_string_equal(size_format(1023).text, "1023 B");
	assert_string_equal(size_format(1024).text, "1 KiB");
	assert_string_equal(size_format(1536 * MIB).text, "1.5 GiB");
	assert_string_equal(size_format(GIB - 1).text, "1 GiB");
	assert_string_equal(size_format(BYTES_UNKNOWN).text, "-");
	assert_string_equal(size_format(BYTES_UNLIMITED).text, "max");
}

static void duration_parse_takes_units_or_seconds(void **state)
{
	static const struct {
		const char *text;
		uint64_t ns;
	} cases[] = {
		{ "2", 2000000000 },	 { "0.1", 100000000 }, { "250ms", 250000000 },
		{ "16.7 MS", 16700000 }, { "5us", 5000 },      { "2min", 120000000000 },
		{ "1h", 3600000000000 },
	};
	uint64_t ns;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(duration_parse(cases[i].text, &ns, NULL), 0);
		assert_int_equal(ns, cases[i].ns);
	}
	assert_int_equal(duration_parse("5%", &ns, NULL), -EINVAL);
	assert_int_equal(duration_parse("99999999d", &ns, NULL), -ERANGE);
	assert_string_equal(duration_format(16666667).text, "16.7 ms");
	assert_string_equal(duration_format(90 * NSEC_PER_SEC).text, "1.5 min");
}

static void assert_near(uint64_t got, uint64_t wanted)
{
	assert_in_range(got, wanted - wanted / 20 - !!wanted, wanted + wanted / 20);
}

static void property_formatted_values_parse_back(void **state)
{
	for (int round = 0; round < 20000; round++) {
		uint64_t value = random_below(2ULL << random_below(55)), ns;

		assert_near(bytes_of(size_format(value).text, 0), value);
		assert_int_equal(duration_parse(duration_format(value).text, &ns, NULL), 0);
		assert_near(ns, value);
	}
}

static void property_any_text_gives_a_size_or_a_reason(void **state)
{
	for (int round = 0; round < 50000; round++) {
		struct failure why = { "" };
		struct size size;
		char text[28];

		random_text(text, sizeof(text), "01234567899999.,- %GMi");
		if (size_parse(text, &size, &why))
			assert_contains(why.text, text);
		else
			assert_true(size_resolve(size, UINT64_MAX) < BYTES_UNLIMITED);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(size_parse_accepts_usual_spellings),
		cmocka_unit_test(size_parse_names_what_is_wrong),
		cmocka_unit_test(size_format_rounds_to_a_tenth),
		cmocka_unit_test(duration_parse_takes_units_or_seconds),
		cmocka_unit_test(property_formatted_values_parse_back),
		cmocka_unit_test(property_any_text_gives_a_size_or_a_reason),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
