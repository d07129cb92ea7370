/* SPDX-License-Identifier: GPL-2.0-only */
/* A table of text, made once for the terminal, the text report and the HTML page. */
#ifndef VRAMTRACE_TEXT_TABLE_H
#define VRAMTRACE_TEXT_TABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "lib/units.h"

#define TABLE_COLUMNS_MAX 11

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
	struct cell cells[TABLE_COLUMNS_MAX];
	size_t position;
	bool alarming;
};

struct text_table {
	const struct column *columns; /* ends at one without a title */
	size_t omitted; /* how many of the last columns are not shown */
	struct row *rows;
	size_t count;
	size_t capacity;
	size_t filled; /* cells of the last row */
};

/* Cells are added from left to right. Their text must be escaped already. */
void text_table_add_row(struct text_table *table, bool alarming);
void text_table_add(struct text_table *table, uint64_t number, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
void text_table_add_text(struct text_table *table, const char *text);
void text_table_add_count(struct text_table *table, uint64_t count);
void text_table_add_size(struct text_table *table, uint64_t bytes);
void text_table_add_time(struct text_table *table, uint64_t ns);

size_t text_table_column_count(const struct text_table *table);
size_t text_table_column_width(const struct text_table *table, size_t column);

/* Names go from A to Z and numbers from high to low, unless @reverse. Ties keep their order. */
void text_table_sort(struct text_table *table, size_t column, bool reverse);
/* Keeps the first @most rows, and returns how many went. */
size_t text_table_truncate(struct text_table *table, size_t most);
void text_table_print(const struct text_table *table, FILE *out, const char *indent);
void text_table_free(struct text_table *table);

/* As size_format(), but says "unknown" in so many words. */
struct unit_text size_text(uint64_t bytes);
struct unit_text time_text(uint64_t ns);

#endif
