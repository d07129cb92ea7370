// SPDX-License-Identifier: GPL-2.0-only
/* The model's two containers, against slow and obvious ones. */
#include "tests/support/lib/unit.h"

#include "vramtrace/model/byte_window.h"
#include "vramtrace/model/hash_table.h"

#define KEYS 300

static bool is_multiple(void *value, void *divisor)
{
	return *(uint64_t *)value % *(uint64_t *)divisor == 0;
}

/* Keys that differ only in their high bits, as process ids do. */
static uint64_t key_of(uint64_t index)
{
	return index << 40;
}

static void hash_table_agrees_with_an_array(void **state)
{
	bool present[KEYS] = {};
	struct hash_table table = {};

	for (int step = 0; step < 20000; step++) {
		uint64_t index = random_below(KEYS), divisor = 2 + random_below(9), *value;
		size_t expected = 0, walked = 0;

		if (!random_below(100)) {
			hash_table_sweep(&table, is_multiple, &divisor);
			for (size_t i = 0; i < KEYS; i += divisor)
				present[i] = false;
		} else if ((present[index] ^= true)) {
			*(uint64_t *)hash_table_add(&table, key_of(index), sizeof(*value)) = index;
		} else {
			hash_table_remove(&table, key_of(index));
		}

		for (size_t i = 0; step % 20 == 0 && i < KEYS; i++) {
			value = hash_table_find(&table, key_of(i));
			assert_int_equal(value ? *value : KEYS, present[i] ? i : KEYS);
		}
		for (size_t i = 0; i < KEYS; i++)
			expected += present[i];
		hash_table_for_each(value, &table)
			walked++;
		assert_int_equal(walked, expected);
		assert_int_equal(table.count, expected);
	}
	hash_table_free(&table);
}

static void bytes_expire_with_the_window(void **state)
{
	struct byte_window store = {};

	byte_window_add(&store, 0, 1600, 10);
	byte_window_add(&store, 800, 1600, 10);
	assert_int_equal(byte_window_take(&store, 1600, 1600, 4), 4);
	assert_int_equal(byte_window_take(&store, 1601, 1600, 100), 10);
	assert_int_equal(byte_window_take(&store, 1601, 1600, 100), 0);
}

static void byte_window_is_exact_to_a_sixteenth(void **state)
{
	for (int round = 0; round < 500; round++) {
		uint64_t window = 1 + random_below(2000), pace = 2 + random_below(200), now = 0;
		uint64_t times[400], least = 0, most = 0;
		struct byte_window store = {};

		for (size_t i = 0; i < ARRAY_SIZE(times); i++) {
			times[i] = now += random_below(pace);
			byte_window_add(&store, now, window, 1);
		}
		for (size_t i = 0; i < ARRAY_SIZE(times); i++) {
			least += now - times[i] <= window - window / BYTE_WINDOW_STEPS;
			most += now - times[i] <= window;
		}
		assert_in_range(byte_window_take(&store, now, window, UINT64_MAX), least, most);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(hash_table_agrees_with_an_array),
		cmocka_unit_test(bytes_expire_with_the_window),
		cmocka_unit_test(byte_window_is_exact_to_a_sixteenth),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
