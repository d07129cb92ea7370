// SPDX-License-Identifier: GPL-2.0-only
#include "csv.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define NO_BREAK_SPACE "\xc2\xa0"

char csv_separator(const char *line)
{
	const char *found = strpbrk(line, ",;|\t");

	return found ? *found : ',';
}

static size_t blank_length(const char *text)
{
	return *text == ' ' || *text == '\t' ? 1 : !strncmp(text, NO_BREAK_SPACE, 2) ? 2 : 0;
}

static char *trim(char *field)
{
	char *end;

	while (blank_length(field))
		field += blank_length(field);
	end = field;
	for (char *at = field; *at; at += blank_length(at) ?: 1)
		if (!blank_length(at))
			end = at + 1;
	*end = '\0';
	return field;
}

/* No field that we read has a quote in it, so quotes only hide separators. */
static char *cut_field(char *field, char separator)
{
	char *from = field, *to = field, *next;
	bool quoted = false;

	for (; *from && (quoted || *from != separator); from++) {
		if (*from == '"')
			quoted = !quoted;
		else
			*to++ = *from;
	}
	next = *from ? from + 1 : NULL;
	*to = '\0';
	return next;
}

void csv_split(char *line, char separator, struct csv_row *row)
{
	row->count = 0;
	for (size_t i = 0; line && i < CSV_FIELDS_MAX; i++) {
		char *field = line;

		line = cut_field(field, separator);
		row->fields[i] = trim(field);
		if (*row->fields[i])
			row->count = i + 1;
	}
}

bool csv_number(const char *field, char separator, double *number)
{
	size_t length = strspn(field, DIGITS ".,eE+-");
	char plain[64], *comma, *end;

	if (!length || field[length] || length >= sizeof(plain))
		return false;
	memcpy(plain, field, length + 1);
	comma = strchr(plain, ',');
	if (comma && separator != ',')
		*comma = '.';
	/* vramtrace never sets LC_NUMERIC. */
	*number = strtod(plain, &end);
	return !*end && isfinite(*number) && *number >= 0;
}

static bool read_groups(const char *text, double *number)
{
	size_t digits = strspn(text, DIGITS);

	if (!digits || digits > 3)
		return false;
	for (*number = 0;;) {
		while (digits--)
			*number = *number * 10 + (*text++ - '0');
		if (!*text)
			return isfinite(*number);
		text += blank_length(text) ?: *text == ',' || *text == '.';
		digits = strspn(text, DIGITS);
		if (digits != 3)
			return false;
	}
}

bool csv_whole_number(const char *field, double *number)
{
	return read_groups(field, number) ||
	       (csv_number(field, ';', number) && *number == floor(*number));
}
