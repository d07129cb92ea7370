// SPDX-License-Identifier: GPL-2.0-only
#include "tests/support/lib/unit.h"

#include <locale.h>
#include <wchar.h>
#include <wctype.h>

#include "lib/escape.h"
#include "lib/textfile.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static void text_decode_reads_every_way_of_saving(void **state)
{
	static const struct {
		const char *bytes;
		size_t size;
	} cases[] = {
		{ BYTES("x\n\u00e9\n") },
		{ BYTES("x\r\n\u00e9\r\n") },
		{ BYTES("x\r\u00e9\r") },
		{ BYTES("\xef\xbb\xbfx\n\xef\xbb\xbf\u00e9\r\n") },
		{ BYTES("\xff\xfex\0\r\0\n\0\xe9\0\n\0") },
		{ BYTES("\xfe\xff\0x\0\n\0\xe9\0\n") },
		{ BYTES("x\0\n\0\xe9\0\n\0") },
		{ BYTES("\0x\0\n\0\xe9\0\n") },
		{ BYTES("\xff\xfe\0\0x\0\0\0\n\0\0\0\xe9\0\0\0\n\0\0\0") },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct text text;

		assert_int_equal(text_decode(cases[i].bytes, cases[i].size, &text, NULL), 0);
		assert_string_equal(text.data, "x\n\u00e9\n");
		assert_int_equal(text.length, 5);
		assert_int_equal(text.first_bad_line, 0);
		free(text.data);
	}
}

static void text_decode_reports_a_legacy_code_page(void **state)
{
	struct text text;

	assert_int_equal(text_decode(BYTES("x\r\n\xe9t\n\xe9"), &text, NULL), 0);
	assert_string_equal(text.data, "x\n\ufffdt\n\ufffd");
	assert_int_equal(text.first_bad_line, 2);
	free(text.data);
}

static void text_decode_refuses_binary_and_damaged_data(void **state)
{
	struct failure why;
	struct text text;

	assert_int_equal(text_decode(BYTES("SQLite format 3\n\0\0"), &text, &why), -EILSEQ);
	assert_contains(why.text, "line 2 has a NUL");
	assert_int_equal(text_decode(BYTES("\xff\xfex\0y"), &text, &why), -EILSEQ);
	assert_contains(why.text, "damaged UTF-16LE text at byte 4");
}

static void textfile_read_keeps_to_its_limit(void **state)
{
	struct failure why;
	struct text text;

	put_file(".", "five", "12345");
	assert_int_equal(textfile_read("five", 5, &text, &why), 0);
	assert_string_equal(text.data, "12345");
	free(text.data);

	assert_int_equal(textfile_read("five", 4, &text, &why), -EFBIG);
	assert_string_equal(why.text, "five: larger than the limit of 4 B");
	assert_int_equal(textfile_read("/dev/zero", 1 << 20, &text, &why), -EFBIG);
	assert_int_equal(textfile_read(".", 1 << 20, &text, &why), -EISDIR);
	assert_int_equal(textfile_read("no\nfile", 5, &text, &why), -ENOENT);
	assert_contains(why.text, "no\\x0afile: ");
}

static void escape_text_shows_what_a_terminal_would_obey(void **state)
{
	static const char *const cases[][2] = {
		{ "Spiel \u00fc \u904a\u6232 a\\x2db", "Spiel \u00fc \u904a\u6232 a\\x2db" },
		{ "\033]0;t\a\n\x7f", "\\x1b]0;t\\x07\\x0a\\x7f" },
		{ "\xc2\x9b", "\\xc2\\x9b" },
		{ "\xe2\x80\xa8", "\\xe2\\x80\\xa8" },
		{ "\xc0\xaf", "\\xc0\\xaf" },
		{ "\xed\xa0\x80", "\\xed\\xa0\\x80" },
		{ "cut\xe9\x81", "cut\\xe9\\x81" },
	};
	char out[64];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_string_equal(escape_text(out, sizeof(out), cases[i][0]), cases[i][1]);
	assert_string_equal(escape_text(out, 6, "\u904a\u6232"), "\u904a");
}

/* The C library's decoder is the judge. */
static void assert_utf8(const char *text, int controls_allowed)
{
	wchar_t wide[256];
	size_t length = mbstowcs(wide, text, ARRAY_SIZE(wide));

	assert_in_range(length, 0, ARRAY_SIZE(wide) - 1);
	for (size_t i = 0; i < length; i++)
		assert_true(controls_allowed || !iswcntrl(wide[i]));
}

static void property_any_bytes_become_clean_text(void **state)
{
	assert_non_null(setlocale(LC_CTYPE, "C.UTF-8"));

	for (int round = 0; round < 20000; round++) {
		char raw[40], out[ESCAPED_SIZE(sizeof(raw))], again[sizeof(out)];
		size_t size = 1 + random_below(sizeof(out));
		struct text text;

		random_text(raw, sizeof(raw), round % 2 ? "\xe2\x80\xae\xc2\x9b\r\nx" : NULL);
		assert_in_range(strlen(escape_text(out, size, raw)), 0, size - 1);
		assert_utf8(out, 0);
		assert_string_equal(escape_text(again, sizeof(again), out), out);

		if (text_decode(raw, strlen(raw), &text, NULL))
			continue;
		assert_utf8(text.data, 1);
		assert_null(strchr(text.data, '\r'));
		assert_int_equal(strlen(text.data), text.length);
		free(text.data);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(text_decode_reads_every_way_of_saving),
		cmocka_unit_test(text_decode_reports_a_legacy_code_page),
		cmocka_unit_test(text_decode_refuses_binary_and_damaged_data),
		scratch_test(textfile_read_keeps_to_its_limit),
		cmocka_unit_test(escape_text_shows_what_a_terminal_would_obey),
		cmocka_unit_test(property_any_bytes_become_clean_text),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
