/* SPDX-License-Identifier: GPL-2.0-only */
/* Sizes and durations as people type and read them. Nothing depends on the locale. */
#ifndef LIB_UNITS_H
#define LIB_UNITS_H

#include <stdbool.h>
#include <stdint.h>

#include "failure.h"

#define KIB (1ULL << 10)
#define MIB (1ULL << 20)
#define GIB (1ULL << 30)

#define NSEC_PER_USEC 1000ULL
#define NSEC_PER_MSEC 1000000ULL
#define NSEC_PER_SEC 1000000000ULL

/* A figure that the kernel did not give, which is not the same as 0. */
#define BYTES_UNKNOWN UINT64_MAX
/* A limit or protection of "max". Parsed sizes are always smaller. */
#define BYTES_UNLIMITED (UINT64_MAX - 1)

/* A size that may be a percentage of a total that is not known yet. */
struct size {
	uint64_t value; /* bytes, or billionths of the total */
	bool relative;
};

/* Returned by value, so that size_format(n).text can be an argument of printf(). */
struct unit_text {
	char text[24];
};

/*
 * Parses "4096", "512M", "1.5 GiB", "2gb" or "25%". All units are powers of
 * 1024. Percentages may exceed 100. Returns 0, -EINVAL or -ERANGE.
 */
int size_parse(const char *text, struct size *size, struct failure *why);
uint64_t size_resolve(struct size size, uint64_t total);

/* "0 B", "512 KiB", "1.5 GiB"; "-" for BYTES_UNKNOWN and "max" for BYTES_UNLIMITED. */
struct unit_text size_format(uint64_t bytes);

/*
 * Parses "250ms", "1.5 s" or "2min" (ns, us, ms, s, m, min, h, d). A bare
 * number is in seconds. Returns 0, -EINVAL or -ERANGE.
 */
int duration_parse(const char *text, uint64_t *ns, struct failure *why);

/* "850 us", "16.7 ms", "2 s", "1.5 min". */
struct unit_text duration_format(uint64_t ns);

#endif
