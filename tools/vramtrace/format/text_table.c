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

void grid_add_row(struct grid *grid, bool alarming)
{
	if (grid->count == grid->capacity) {
		grid->capacity = 2 * grid->capacity + 16;
		grid->rows = must(reallocarray(grid->rows, grid->capacity, sizeof(*grid->rows)));
	}
	grid->rows[grid->count] = (struct row){ .position = grid->count, .alarming = alarming };
	grid->count++;
	grid->filled = 0;
}

void grid_add(struct grid *grid, uint64_t number, const char *format, ...)
{
	struct cell *cell;
	va_list args;

	assert(grid->count && grid->columns[grid->filled].title);
	cell = &grid->rows[grid->count - 1].cells[grid->filled++];
	cell->number = number;
	va_start(args, format);
	need_memory(vasprintf(&cell->text, format, args) < 0);
	va_end(args);
}

void grid_add_text(struct grid *grid, const char *text)
{
	grid_add(grid, 0, "%s", text);
}

void grid_add_count(struct grid *grid, uint64_t count)
{
	grid_add(grid, count, "%" PRIu64, count);
}

void grid_add_size(struct grid *grid, uint64_t bytes)
{
	grid_add(grid, bytes == BYTES_UNKNOWN ? 0 : bytes, "%s", size_text(bytes).text);
}

void grid_add_time(struct grid *grid, uint64_t ns)
{
	grid_add(grid, ns, "%s", time_text(ns).text);
}

size_t grid_column_count(const struct grid *grid)
{
	size_t count = 0;

	while (grid->columns[count].title)
		count++;
	return count - grid->omitted;
}

size_t grid_column_width(const struct grid *grid, size_t column)
{
	size_t width = strlen(grid->columns[column].title);

	for (size_t i = 0; i < grid->count; i++) {
		size_t needed = text_width(grid->rows[i].cells[column].text);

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

void grid_sort(struct grid *grid, size_t column, bool reverse)
{
	struct order order = { column, grid->columns[column].is_text, reverse ? -1 : 1 };

	if (grid->count)
		qsort_r(grid->rows, grid->count, sizeof(*grid->rows), compare_rows, &order);
}

/* A NULL @row is the titles. */
static void print_row(const struct grid *grid, const struct row *row, const size_t *widths,
		      FILE *out)
{
	int pending = 0;

	for (size_t i = 0; i < grid_column_count(grid); i++) {
		const char *text = row ? row->cells[i].text : grid->columns[i].title;
		int padding = widths[i] - text_width(text);

		pending += grid->columns[i].is_text ? 0 : padding;
		if (*text) {
			fprintf(out, "%*s%s", pending, "", text);
			pending = 0;
		}
		pending += 2 + (grid->columns[i].is_text ? padding : 0);
	}
	fputc('\n', out);
}

void grid_print(const struct grid *grid, FILE *out, const char *indent)
{
	size_t widths[GRID_COLUMNS_MAX] = {};

	for (size_t i = 0; i < grid_column_count(grid); i++)
		widths[i] = grid_column_width(grid, i);
	for (size_t i = 0; i <= grid->count; i++) {
		fputs(indent, out);
		print_row(grid, i ? &grid->rows[i - 1] : NULL, widths, out);
	}
}

size_t grid_truncate(struct grid *grid, size_t most)
{
	size_t excess = grid->count - MIN(grid->count, most);

	for (; grid->count > most; grid->count--)
		for (size_t i = 0; i < GRID_COLUMNS_MAX; i++)
			free(grid->rows[grid->count - 1].cells[i].text);
	return excess;
}

void grid_free(struct grid *grid)
{
	grid_truncate(grid, 0);
	free(grid->rows);
	*grid = (struct grid){ .columns = grid->columns };
}
