/* SPDX-License-Identifier: GPL-2.0-only */
/* top draws a snapshot of the model, so that it can be sorted and resized while paused. */
#ifndef VRAMTRACE_TOP_H
#define VRAMTRACE_TOP_H

#include "vramtrace/format/model_tables.h"

#define HISTORY 512

enum panel {
	PANEL_PROCESSES,
	PANEL_CGROUPS,
	PANEL_EVICTION_PAIRS,
	PANEL_BUFFERS,
	PANELS
};

/* Rates, oldest first. */
struct history {
	struct {
		uint64_t moved;
		uint64_t pingpong;
	} samples[HISTORY];
};

struct snapshot {
	struct card card;
	uint64_t in_rate;
	uint64_t out_rate;
	struct history history;
	struct text_table tables[PANELS];
};

struct order_choice {
	size_t column;
	bool reverse;
};

struct top {
	struct history *histories[CARDS_MAX];
	struct snapshot *snapshots; /* one for each card */
	size_t count;
	const char *kernel;
	uint64_t time;
	uint64_t interval;
	uint64_t lost_events;

	size_t shown; /* which snapshot */
	enum panel focus;
	struct order_choice orders[PANELS];
	size_t scroll; /* of the panel in focus */
	bool zoomed;
	bool paused;
	bool help;
	bool on_screen;
};

/* top_snapshot.c */
void top_extend_histories(struct top *top, const struct model *model);
void top_take_snapshots(struct top *top, const struct model *model);
void top_free_snapshots(struct top *top);
extern const struct order_choice first_orders[PANELS];

/* top_screen.c */
void top_draw(struct top *top);

/* top_paint.c: text on the screen, cut at its edge. */
enum style {
	STYLE_PLAIN,
	STYLE_BAR,
	STYLE_TITLE,
	STYLE_HEADER,
	STYLE_FLOW,
	STYLE_ALARM,
	STYLES
};

void paint_start(void);
/* Draws @text in @width columns from @x, and returns the column after it. */
int paint(int y, int x, int width, enum style style, const char *text);
void paint_line(int y, enum style style, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
const char *paint_arrow(bool up);
/* A cell filled from below to @eighths. */
void paint_block(int y, int x, enum style style, int eighths);

#endif
