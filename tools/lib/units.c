// SPDX-License-Identifier: GPL-2.0-only
#include "units.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define BILLION 1000000000ULL
#define PERCENT (BILLION / 100)
#define TIB (1ULL << 40)
#define MINUTE (60 * NSEC_PER_SEC)
#define HOUR (60 * MINUTE)

/* Far above any real size or time, and low enough that sums of a few cannot wrap. */
#define QUANTITY_MAX (1ULL << 60)

#define BLANKS " \t"

struct unit {
	const char *name;
	uint64_t scale;
};

struct quantity_kind {
	const char *noun;
	const char *examples;
	const struct unit *units; /* ends with a NULL name */
};

static const struct unit size_units[] = {
	{ "", 1 },	{ "B", 1 },	{ "%", PERCENT }, { "K", KIB },	  { "KB", KIB },
	{ "Ki", KIB },	{ "KiB", KIB }, { "M", MIB },	  { "MB", MIB },  { "Mi", MIB },
	{ "MiB", MIB }, { "G", GIB },	{ "GB", GIB },	  { "Gi", GIB },  { "GiB", GIB },
	{ "T", TIB },	{ "TB", TIB },	{ "Ti", TIB },	  { "TiB", TIB }, { NULL, 0 },
};

static const struct unit duration_units[] = {
	{ "", NSEC_PER_SEC },	 { "ns", 1 },
	{ "us", NSEC_PER_USEC }, { "\u00b5s", NSEC_PER_USEC },
	{ "ms", NSEC_PER_MSEC }, { "s", NSEC_PER_SEC },
	{ "sec", NSEC_PER_SEC }, { "m", MINUTE },
	{ "min", MINUTE },	 { "h", HOUR },
	{ "d", 24 * HOUR },	 { NULL, 0 },
};

static const struct quantity_kind sizes = { "size", "512M, 1.5G or 25%", size_units };
static const struct quantity_kind durations = { "duration", "250ms, 1.5s or 2min", duration_units };

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

/* Reads a decimal number in billionths, saturating. Returns its end, or NULL. */
static const char *scan_number(const char *text, unsigned __int128 *billionths)
{
	unsigned __int128 whole = 0;
	uint64_t fraction = 0;
	const char *at = text;

	for (; is_digit(*at); at++)
		if (whole <= QUANTITY_MAX)
			whole = whole * 10 + (*at - '0');

	if (at[0] == '.' && is_digit(at[1])) {
		uint64_t weight = BILLION;

		for (at++; is_digit(*at); at++) {
			weight /= 10;
			fraction += weight * (*at - '0');
		}
	}

	*billionths = whole * BILLION + fraction;
	return at == text ? NULL : at;
}

static const struct unit *find_unit(const struct unit *units, const char *text)
{
	size_t length;

	text += strspn(text, BLANKS);
	length = strcspn(text, BLANKS);
	if (text[length + strspn(text + length, BLANKS)])
		return NULL;

	for (; units->name; units++)
		if (strlen(units->name) == length && !strncasecmp(units->name, text, length))
			return units;
	return NULL;
}

static int parse_quantity(const struct quantity_kind *kind, const char *text, uint64_t *value,
			  const struct unit **unit, struct failure *why)
{
	const char *start = text + strspn(text, BLANKS);
	unsigned __int128 number;
	const char *end = scan_number(start, &number);

	if (start[0] == '-' && scan_number(start + 1, &number))
		return failure_set(why, EINVAL, "the %s '%.64s' is negative", kind->noun, text);
	if (end && *end == ',')
		return failure_set(why, EINVAL,
				   "the comma in '%.64s' is ambiguous: write %s, without grouping",
				   text, kind->examples);

	*unit = end ? find_unit(kind->units, end) : NULL;
	if (!*unit)
		return failure_set(why, EINVAL, "'%.64s' is not a %s such as %s", text, kind->noun,
				   kind->examples);
	if (number > (unsigned __int128)QUANTITY_MAX * BILLION / (*unit)->scale)
		return failure_set(why, ERANGE, "the %s '%.64s' is too large", kind->noun, text);
	if ((*unit)->scale == 1 && number % BILLION)
		return failure_set(why, EINVAL, "the %s '%.64s' needs a larger unit, as in %s",
				   kind->noun, text, kind->examples);

	*value = number * (*unit)->scale / BILLION;
	return 0;
}

int size_parse(const char *text, struct size *size, struct failure *why)
{
	const struct unit *unit = NULL;
	int err = parse_quantity(&sizes, text, &size->value, &unit, why);

	size->relative = unit && unit->scale == PERCENT;
	return err;
}

uint64_t size_resolve(struct size size, uint64_t total)
{
	unsigned __int128 bytes;

	if (!size.relative)
		return size.value;
	bytes = (unsigned __int128)total * size.value / BILLION;
	return bytes > QUANTITY_MAX ? QUANTITY_MAX : (uint64_t)bytes;
}

int duration_parse(const char *text, uint64_t *ns, struct failure *why)
{
	const struct unit *unit;

	return parse_quantity(&durations, text, ns, &unit, why);
}

static uint64_t tenths_of(uint64_t value, const struct unit *unit)
{
	return ((unsigned __int128)value * 10 + unit->scale / 2) / unit->scale;
}

/* Rounds before it chooses the unit, so that nothing prints as "1024 MiB". */
static struct unit_text format_quantity(uint64_t value, const struct unit *unit)
{
	struct unit_text out;
	uint64_t tenths;

	while (unit[1].name &&
	       (value >= unit[1].scale || tenths_of(value, unit) == tenths_of(unit[1].scale, unit)))
		unit++;

	tenths = tenths_of(value, unit);
	if (tenths % 10)
		snprintf(out.text, sizeof(out.text), "%" PRIu32 ".%u %s", (uint32_t)(tenths / 10),
			 (unsigned int)(tenths % 10), unit->name);
	else
		snprintf(out.text, sizeof(out.text), "%" PRIu32 " %s", (uint32_t)(tenths / 10),
			 unit->name);
	return out;
}

struct unit_text size_format(uint64_t bytes)
{
	static const struct unit units[] = {
		{ "B", 1 },	{ "KiB", KIB }, { "MiB", MIB },
		{ "GiB", GIB }, { "TiB", TIB }, { NULL, 0 },
	};

	if (bytes == BYTES_UNKNOWN)
		return (struct unit_text){ "-" };
	if (bytes == BYTES_UNLIMITED)
		return (struct unit_text){ "max" };
	return format_quantity(bytes, units);
}

struct unit_text duration_format(uint64_t ns)
{
	static const struct unit units[] = {
		{ "ns", 1 },	       { "us", NSEC_PER_USEC }, { "ms", NSEC_PER_MSEC },
		{ "s", NSEC_PER_SEC }, { "min", MINUTE },	{ "h", HOUR },
		{ NULL, 0 },
	};

	if (!ns)
		return (struct unit_text){ "0 s" };
	return format_quantity(ns, units);
}
