// SPDX-License-Identifier: GPL-2.0-only
#include "fdinfo_keys.h"

#include <stdio.h>
#include <string.h>

#include "kernfile.h"
#include "units.h"

int fdinfo_read_own(int fd, char *text, size_t size)
{
	char name[16];

	snprintf(name, sizeof(name), "%d", fd);
	return kernfile_read("/proc/self/fdinfo", name, text, size);
}

const char *fdinfo_value(const char *text, const char *key)
{
	const char *value = line_after(text, key);

	return value ? value + strspn(value, " \t") : NULL;
}

static bool is_rest_of_line(const char *text, const char *expected)
{
	size_t length = strlen(expected);

	return text && !strncmp(text, expected, length) && (!text[length] || text[length] == '\n');
}

bool fdinfo_equals(const char *text, const char *key, const char *expected)
{
	return is_rest_of_line(fdinfo_value(text, key), expected);
}

uint64_t fdinfo_number(const char *text, const char *key)
{
	const char *value = fdinfo_value(text, key);
	uint64_t number = 0, scale;
	const char *unit = value ? scan_u64(value, &number) : NULL;

	if (is_rest_of_line(unit, ""))
		scale = 1;
	else if (is_rest_of_line(unit, " KiB"))
		scale = KIB;
	else if (is_rest_of_line(unit, " MiB"))
		scale = MIB;
	else
		return BYTES_UNKNOWN;
	return number < BYTES_UNLIMITED / scale ? number * scale : BYTES_UNKNOWN;
}

uint64_t fdinfo_either(const char *text, const char *key, const char *older_key)
{
	uint64_t number = fdinfo_number(text, key);

	return number == BYTES_UNKNOWN ? fdinfo_number(text, older_key) : number;
}
