/* SPDX-License-Identifier: GPL-2.0-only */
/* A table of text, made once for the terminal, the text report and the HTML page. */
#ifndef VRAMTRACE_TEXT_TABLE_H
#define VRAMTRACE_TEXT_TABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "lib/units.h"

#define GRID_COLUMNS_MAX 9

struct column {
	const char *title;
	bool is_text; /* aligned left, and sorted by name */
	unsigned int spare; /* where room is short, the highest goes first; 0 never does */
};

struct cell {
	char *text;
	uint64_t number;
};

struct row {
	struct cell cells[GRID_COLUMNS_MAX];
	size_t position;
	bool alarming;
};

struct grid {
	const struct column *columns; /* ends at one without a title */
	size_t omitted; /* how many of the last columns are not shown */
	struct row *rows;
	size_t count;
	size_t capacity;
	size_t filled; /* cells of the last row */
};

/* Cells are added from left to right. Their text must be escaped already. */
void grid_add_row(struct grid *grid, bool alarming);
void grid_add(struct grid *grid, uint64_t number, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
void grid_add_text(struct grid *grid, const char *text);
void grid_add_count(struct grid *grid, uint64_t count);
void grid_add_size(struct grid *grid, uint64_t bytes);
void grid_add_time(struct grid *grid, uint64_t ns);

size_t grid_column_count(const struct grid *grid);
size_t grid_column_width(const struct grid *grid, size_t column);

/* Names go from A to Z and numbers from high to low, unless @reverse. Ties keep their order. */
void grid_sort(struct grid *grid, size_t column, bool reverse);
/* Keeps the first @most rows, and returns how many went. */
size_t grid_truncate(struct grid *grid, size_t most);
void grid_print(const struct grid *grid, FILE *out, const char *indent);
void grid_free(struct grid *grid);

/* As size_format(), but says "unknown" in so many words. */
struct unit_text size_text(uint64_t bytes);
struct unit_text time_text(uint64_t ns);

#endif
