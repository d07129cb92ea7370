// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/kernfile.h"
#include "soak.h"
#include "lib/clock.h"

#define FORMAT_INTO(buffer, format)                                   \
	do {                                                          \
		va_list arguments;                                    \
		va_start(arguments, format);                          \
		vsnprintf(buffer, sizeof(buffer), format, arguments); \
		va_end(arguments);                                    \
	} while (0)

void fail(const char *format, ...)
{
	char text[16384];

	FORMAT_INTO(text, format);
	board->failed = true;
	/* For whoever runs the soak with tracing on, the trace ends here. */
	kernfile_write("/sys/kernel/tracing", "tracing_on", "0");
	fflush(stdout);
	dprintf(STDERR_FILENO, "soak: after %lu operations: %s\n", operations_done(), text);
	_exit(1);
}

void seed_random(uint64_t seed)
{
	srandom(seed);
}

uint32_t random_below(uint32_t limit)
{
	return random() % limit;
}

void sleep_ms(unsigned int ms)
{
	usleep(ms * 1000);
}

double seconds_now(void)
{
	return (double)now_ns() / NSEC_PER_SEC;
}

int try_put(const char *text, const char *path, ...)
{
	char name[PATH_MAX];

	FORMAT_INTO(name, path);
	return kernfile_write("", name, text);
}

void put(const char *text, const char *path, ...)
{
	char name[PATH_MAX];
	int err;

	FORMAT_INTO(name, path);
	err = kernfile_write("", name, text);
	if (err)
		fail("cannot write '%s' to %s: %s", text, name, strerror(-err));
}

void put_number(uint64_t number, const char *dir, const char *file)
{
	char text[32];

	snprintf(text, sizeof(text), "%" PRIu64, number);
	put(text, "%s/%s", dir, file);
}

const char *get(const char *path, ...)
{
	static char text[1 << 20];
	char name[PATH_MAX];

	FORMAT_INTO(name, path);
	return kernfile_read("", name, text, sizeof(text)) < 0 ? NULL : text;
}

uint64_t number_after(const char *text, const char *key)
{
	const char *rest = text ? line_after(text, key) : NULL;

	if (!rest)
		fail("no line starts with '%s' in: %s", key, text ?: "an unreadable file");
	return strtoull(rest, NULL, 0);
}
