/* SPDX-License-Identifier: GPL-2.0-only */
/* cmocka, seeded random numbers, and scratch trees that stand in for /proc and /sys. */
#ifndef TESTS_LIB_SUPPORT_H
#define TESTS_LIB_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/util.h"

#define assert_contains(text, part)                                \
	do {                                                       \
		if (!strstr(text, part))                           \
			fail_msg("'%s' lacks '%s'", text, (part)); \
	} while (0)

/* xorshift64, the same sequence in every run. */
static inline uint64_t random_below(uint64_t bound)
{
	static uint64_t seed = 0x9e3779b97f4a7c15;

	seed ^= seed << 13;
	seed ^= seed >> 7;
	seed ^= seed << 17;
	return seed % bound;
}

/* Fills @text with fewer than @size characters from @alphabet, or any but NUL. */
static inline void random_text(char *text, size_t size, const char *alphabet)
{
	size_t length = random_below(size);

	for (size_t i = 0; i < length; i++)
		text[i] = (char)(alphabet ? alphabet[random_below(strlen(alphabet))] :
					    1 + (int)random_below(255));
	text[length] = '\0';
}

/* A cmocka set-up: the test runs in an empty directory. */
static inline int scratch_enter(void **state)
{
	*state = strdup("/tmp/unevict-unit.XXXXXX");
	return *state && mkdtemp(*state) ? chdir(*state) : -1;
}

static inline int scratch_remove(const char *path, const struct stat *status, int type,
				 struct FTW *walk)
{
	return remove(path);
}

static inline int scratch_leave(void **state)
{
	int err = chdir("/") || nftw(*state, scratch_remove, 16, FTW_DEPTH | FTW_PHYS);

	free(*state);
	return err;
}

#define scratch_test(test) cmocka_unit_test_setup_teardown(test, scratch_enter, scratch_leave)

static inline void make_parents(const char *path)
{
	char dir[PATH_MAX];

	for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
		snprintf(dir, sizeof(dir), "%.*s", (int)(slash - path), path);
		assert_true(!mkdir(dir, 0755) || errno == EEXIST);
	}
}

static inline void put_file(const char *dir, const char *name, const char *text)
{
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s/%s", dir, name);
	make_parents(path);
	file = fopen(path, "w");
	if (!file)
		abort();
	fputs(text, file);
	assert_int_equal(fclose(file), 0);
}

#endif
