// SPDX-License-Identifier: GPL-2.0-only
#include "text_table.h"

#include <assert.h>
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>
#include <sys/param.h>

#include "lib/must.h"
#include "vramtrace/model/query.h"
#include "width.h"

struct order {
	size_t column;
	bool is_text;
	int direction;
};

struct unit_text size_text(uint64_t bytes)
{
	return bytes == BYTES_UNKNOWN ? (struct unit_text){ "unknown" } : size_format(bytes);
}

struct unit_text time_text(uint64_t ns)
{
	return ns ? duration_format(ns) : (struct unit_text){ "0 ms" };
}

void text_table_add_row(struct text_table *table, bool alarming)
{
	if (table->count == table->capacity) {
		table->capacity = 2 * table->capacity + 16;
		table->rows =
			must(reallocarray(table->rows, table->capacity, sizeof(*table->rows)));
	}
	table->rows[table->count] = (struct row){ .position = table->count, .alarming = alarming };
	table->count++;
	table->filled = 0;
}

void text_table_add(struct text_table *table, uint64_t number, const char *format, ...)
{
	struct cell *cell;
	va_list args;

	assert(table->count && table->columns[table->filled].title);
	cell = &table->rows[table->count - 1].cells[table->filled++];
	cell->number = number;
	va_start(args, format);
	need_memory(vasprintf(&cell->text, format, args) < 0);
	va_end(args);
}

void text_table_add_text(struct text_table *table, const char *text)
{
	text_table_add(table, 0, "%s", text);
}

void text_table_add_count(struct text_table *table, uint64_t count)
{
	text_table_add(table, count, "%" PRIu64, count);
}

void text_table_add_size(struct text_table *table, uint64_t bytes)
{
	text_table_add(table, bytes == BYTES_UNKNOWN ? 0 : bytes, "%s", size_text(bytes).text);
}

void text_table_add_time(struct text_table *table, uint64_t ns)
{
	text_table_add(table, ns, "%s", time_text(ns).text);
}

size_t text_table_column_count(const struct text_table *table)
{
	size_t count = 0;

	while (table->columns[count].title)
		count++;
	return count - table->omitted;
}

size_t text_table_column_width(const struct text_table *table, size_t column)
{
	size_t width = strlen(table->columns[column].title);

	for (size_t i = 0; i < table->count; i++) {
		size_t needed = text_width(table->rows[i].cells[column].text);

		width = MAX(width, needed);
	}
	return width;
}

static int compare_rows(const void *left, const void *right, void *context)
{
	const struct row *a = left, *b = right;
	const struct order *order = context;
	const struct cell *x = &a->cells[order->column], *y = &b->cells[order->column];
	int result = order->is_text ? strverscmp(x->text, y->text) :
				      DESCENDING(x->number, y->number);

	return result * order->direction ?: ASCENDING(a->position, b->position);
}

void text_table_sort(struct text_table *table, size_t column, bool reverse)
{
	struct order order = { column, table->columns[column].is_text, reverse ? -1 : 1 };

	if (table->count)
		qsort_r(table->rows, table->count, sizeof(*table->rows), compare_rows, &order);
}

/* A NULL @row is the titles. */
static void print_row(const struct text_table *table, const struct row *row, const size_t *widths,
		      FILE *out)
{
	int pending = 0;

	for (size_t i = 0; i < text_table_column_count(table); i++) {
		const char *text = row ? row->cells[i].text : table->columns[i].title;
		int padding = widths[i] - text_width(text);

		pending += table->columns[i].is_text ? 0 : padding;
		if (*text) {
			fprintf(out, "%*s%s", pending, "", text);
			pending = 0;
		}
		pending += 2 + (table->columns[i].is_text ? padding : 0);
	}
	fputc('\n', out);
}

void text_table_print(const struct text_table *table, FILE *out, const char *indent)
{
	size_t widths[TABLE_COLUMNS_MAX] = {};

	for (size_t i = 0; i < text_table_column_count(table); i++)
		widths[i] = text_table_column_width(table, i);
	for (size_t i = 0; i <= table->count; i++) {
		fputs(indent, out);
		print_row(table, i ? &table->rows[i - 1] : NULL, widths, out);
	}
}

size_t text_table_truncate(struct text_table *table, size_t most)
{
	size_t excess = table->count - MIN(table->count, most);

	for (; table->count > most; table->count--)
		for (size_t i = 0; i < TABLE_COLUMNS_MAX; i++)
			free(table->rows[table->count - 1].cells[i].text);
	return excess;
}

void text_table_free(struct text_table *table)
{
	text_table_truncate(table, 0);
	free(table->rows);
	*table = (struct text_table){ .columns = table->columns };
}
