// SPDX-License-Identifier: GPL-2.0-only
/* Lays a snapshot out on a screen of any size. */
#include <curses.h>
#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

#include "top.h"
#include "vramtrace/format/width.h"
#include "lib/util.h"

#define COLS_MIN 40
#define LINES_MIN 8
#define NAME_WIDTH_MIN 14
#define GAP 2

static const char *const help[] = {
	"Keys",
	"  Tab, Shift-Tab   choose a table          z       show it alone",
	"  Left, Right      sort it by a column     r       reverse the order",
	"  Up, Down, PgUp   scroll it               g       the next GPU",
	"  Space, p         pause the screen        q       quit",
	"",
	"Figures",
	"  RESIDENT    in VRAM now",
	"  EVICTED     wants VRAM, and is in system memory",
	"  BUDGET      could be resident now; unknown on a stock kernel",
	"  IN, OUT     copied into and out of VRAM",
	"  PING-PONG   moves that undo recent moves; red or # in the graph",
	"  LOAD, LOST  GPU time, and time lost to VRAM; + means more, amount unknown",
	"  stranded    has evicted buffers although VRAM has room for them",
	"  limited     has evicted buffers because of its cgroup's dmem.max",
	"  EVICTOR     needed the room that its VICTIM's buffers had",
	"",
	"The evictors' and buffers' figures count from the start.",
};

static const char *const nothing_to_show[PANELS] = {
	"no process holds a buffer",
	"no cgroup holds a buffer",
	"nobody has evicted anybody",
	"no buffer has moved",
};

static int total_width(const int *widths, size_t count)
{
	int total = -GAP;

	for (size_t i = 0; i < count; i++)
		total += widths[i] ? widths[i] + GAP : 0;
	return total;
}

static bool drop_spare_column(const struct text_table *table, int *widths, size_t count)
{
	size_t found = 0;

	for (size_t i = 1; i < count; i++)
		if (widths[i] && table->columns[i].spare >= table->columns[found].spare)
			found = i;
	if (!table->columns[found].spare)
		return false;
	widths[found] = 0;
	return true;
}

static bool narrow_widest_name(const struct text_table *table, int *widths, size_t count, int least)
{
	size_t found = 0;

	for (size_t i = 1; i < count; i++)
		if (table->columns[i].is_text && widths[i] > widths[found])
			found = i;
	if (widths[found] <= least)
		return false;
	widths[found]--;
	return true;
}

/* Numbers get a fixed width, so that columns stay put as they change. */
static void fit_columns(const struct text_table *table, int first_width, int *widths, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		int needed = text_table_column_width(table, i);

		widths[i] = MAX(MIN(needed, COLS), i ? 8 : first_width);
	}
	while (total_width(widths, count) > COLS)
		if (!narrow_widest_name(table, widths, count, 2 * NAME_WIDTH_MIN) &&
		    !(total_width(widths, count) - COLS <= widths[0] - NAME_WIDTH_MIN &&
		      narrow_widest_name(table, widths, 1, NAME_WIDTH_MIN)) &&
		    !drop_spare_column(table, widths, count) &&
		    !narrow_widest_name(table, widths, count, 6))
			return;
}

/* The end of a path says more than its start. */
static void draw_cell(int y, int x, int width, enum style style, const struct column *column,
		      const char *text)
{
	if (*text == '/' && (int)text_width(text) > width) {
		x = paint(y, x, 2, style, "..");
		width -= 2;
		while ((int)text_width(text) > width || (*text & 0xc0) == 0x80)
			text++;
	} else if ((int)text_width(text) > width) {
		paint(y, paint(y, x, width - 2, style, text), 2, style, "..");
		return;
	}
	paint(y, column->is_text ? x : x + width - MIN((int)text_width(text), width), width, style,
	      text);
}

/* The same in all tables, so that their columns line up. */
static int first_column_width(const struct text_table *tables)
{
	size_t width = NAME_WIDTH_MIN;

	for (size_t i = 0; i < PANELS; i++) {
		size_t needed = text_table_column_width(&tables[i], 0);

		width = MAX(width, needed);
	}
	return MIN(width, 2 * NAME_WIDTH_MIN);
}

static void draw_panel(struct top *top, struct text_table *tables, enum panel panel, int y,
		       size_t rows)
{
	struct text_table *table = &tables[panel];
	const struct order_choice *order = &top->orders[panel];
	size_t count = text_table_column_count(table), first = 0;
	int widths[TABLE_COLUMNS_MAX] = {}, x = 0;
	bool focused = panel == top->focus;
	char more[32];

	text_table_sort(table, order->column, order->reverse);
	fit_columns(table, first_column_width(tables), widths, count);
	if (focused)
		first = top->scroll = MIN(top->scroll, table->count - MIN(rows, table->count));
	paint_line(y, focused ? STYLE_BAR : STYLE_HEADER, " ");
	for (size_t i = 0; i < count; x += widths[i] ? widths[i] + GAP : 0, i++) {
		const struct column *column = &table->columns[i];
		int title = strlen(column->title);

		if (!widths[i])
			continue;
		draw_cell(y, x, widths[i], focused ? STYLE_BAR : STYLE_HEADER, column,
			  column->title);
		if (i == order->column)
			paint(y, column->is_text ? x + title : x + widths[i] - title - 1, 1,
			      focused ? STYLE_BAR : STYLE_HEADER,
			      paint_arrow(order->reverse != column->is_text));
		for (size_t row = 0; row < rows && first + row < table->count; row++)
			draw_cell(y + 1 + row, x, widths[i],
				  table->rows[first + row].alarming ? STYLE_ALARM : STYLE_PLAIN,
				  column, table->rows[first + row].cells[i].text);
	}
	if (!table->count && rows)
		paint_line(y + 1, STYLE_PLAIN, "%s", nothing_to_show[panel]);
	if (focused && table->count > rows) {
		x = snprintf(more, sizeof(more), " %zu-%zu of %zu", first + 1, first + rows,
			     table->count);
		paint(LINES - 1, COLS - x - 1, x, STYLE_TITLE, more);
	}
}

/* Deals the lines out one by one, so that no table starves another. */
static void draw_panels(struct top *top, struct text_table *tables, int y, int lines)
{
	size_t rows[PANELS] = {};
	bool wanted = true;

	if (top->zoomed || lines < 2 * PANELS) {
		draw_panel(top, tables, top->focus, y, lines - 1);
		return;
	}
	for (lines -= PANELS; lines && wanted;) {
		wanted = false;
		for (int i = 0; i < PANELS && lines; i++) {
			if (rows[i] >= MAX(tables[i].count, 1))
				continue;
			rows[i]++;
			lines--;
			wanted = true;
		}
	}
	for (int i = 0; i < PANELS; i++) {
		draw_panel(top, tables, i, y, rows[i]);
		y += 1 + rows[i] + (lines >= PANELS - 1);
	}
}

static void draw_graph(const struct top *top, const struct history *history, int y, int height)
{
	int width = MIN(COLS - 12, HISTORY), first = HISTORY - width;
	uint64_t most = MIB;
	char label[32];

	for (int i = first; i < HISTORY; i++)
		most = MAX(most, history->samples[i].moved);
	for (int i = first; i < HISTORY; i++) {
		uint64_t moved = history->samples[i].moved;
		int eighths = MAX(8.0 * height * moved / most, moved > 0);
		enum style style = history->samples[i].pingpong ? STYLE_ALARM : STYLE_FLOW;

		for (int row = 0; row * 8 < eighths; row++)
			paint_block(y + height - 1 - row, COLS - width + i - first, style,
				    MIN(eighths - row * 8, 8));
	}
	snprintf(label, sizeof(label), "%s/s", size_format(most).text);
	paint(y, 0, 11, STYLE_PLAIN, label);
	snprintf(label, sizeof(label), "-%s", duration_format(width * top->interval).text);
	paint(y + height - 1, 0, 11, STYLE_PLAIN, label);
}

static void draw_card(struct top *top, struct snapshot *snapshot)
{
	int height = top->zoomed || LINES < 20 ? 0 : MIN(LINES / 6, 8);
	const struct card *card = &snapshot->card;

	paint_line(1, STYLE_TITLE, "%s  VRAM %s of %s  evicted %s", card_label(card).text,
		   size_text(card->vram_used).text, size_text(card->vram_total).text,
		   size_format(card->usage.now.evicted).text);
	paint_line(2, STYLE_PLAIN, "in %s/s  out %s/s  so far %s moved, %s ping-pong",
		   size_format(snapshot->in_rate).text, size_format(snapshot->out_rate).text,
		   size_format(card->usage.total.moved_bytes).text,
		   size_format(card->usage.total.pingpong_bytes).text);
	if (height)
		draw_graph(top, &snapshot->history, 3, height);
	draw_panels(top, snapshot->tables, 3 + height, LINES - 4 - height);
}

static void draw_frame(const struct top *top)
{
	uint64_t seconds = top->time / NSEC_PER_SEC;
	char gpu[48] = "";

	if (top->count > 1)
		snprintf(gpu, sizeof(gpu), "  GPU %zu of %zu", top->shown + 1, top->count);
	paint_line(0, STYLE_BAR,
		   "vramtrace  %s%s kernel  %" PRIu64 ":%02u  %" PRIu64 " events lost%s",
		   top->paused ? "PAUSED  " : "", top->kernel, seconds / 60,
		   (unsigned int)(seconds % 60), top->lost_events, gpu);
	paint_line(LINES - 1, STYLE_PLAIN, "%s%s",
		   top->help ? "Any key returns" :
			       "q quit  ? help  Space pause  Tab table  Arrows sort",
		   top->count > 1 && !top->help ? "  g GPU" : "");
}

void top_draw(struct top *top)
{
	erase();
	if (top->shown >= top->count)
		top->shown = 0;
	if (COLS < COLS_MIN || LINES < LINES_MIN) {
		paint_line(0, STYLE_PLAIN, "Too small");
	} else {
		draw_frame(top);
		if (top->help)
			for (int i = 0; i < (int)ARRAY_SIZE(help) && i + 3 < LINES; i++)
				paint_line(i + 2, STYLE_PLAIN, "%s", help[i]);
		else if (top->count)
			draw_card(top, &top->snapshots[top->shown]);
		else
			paint_line(2, STYLE_PLAIN, "amdgpu drives no GPU.");
	}
	refresh();
}
