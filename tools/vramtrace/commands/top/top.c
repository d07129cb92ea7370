// SPDX-License-Identifier: GPL-2.0-only
/* vramtrace top: the live view, full screen. */
#include "top.h"

#include <curses.h>
#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

#include "vramtrace/commands/commands.h"
#include "lib/message.h"
#include "vramtrace/commands/options.h"

#define CONTROL_L 12
#define ESCAPE_DELAY_MS 50

static int open_screen(void *self, const struct model *model, struct failure *why)
{
	struct top *top = self;

	/* Only LC_CTYPE: numbers read and print the same everywhere. */
	setlocale(LC_CTYPE, "");
	if (!newterm(NULL, stdout, stdin))
		return failure_set(why, ENOTTY, "the terminal type '%s' is unknown; try TERM=xterm",
				   getenv("TERM") ?: "");
	top->on_screen = true;
	cbreak();
	noecho();
	nodelay(stdscr, true);
	keypad(stdscr, true);
	set_escdelay(ESCAPE_DELAY_MS);
	curs_set(0);
	paint_start();
	top_take_snapshots(top, model);
	top_draw(top);
	return 0;
}

static void close_screen(void *self)
{
	struct top *top = self;

	if (top->on_screen)
		endwin();
	top_free_snapshots(top);
	for (size_t i = 0; i < CARDS_MAX; i++)
		free(top->histories[i]);
}

static int show_interval(void *self, const struct model *model, struct failure *why)
{
	struct top *top = self;

	top_extend_histories(top, model);
	if (!top->paused) {
		top_take_snapshots(top, model);
		top_draw(top);
	}
	return 0;
}

static void shift_order(struct top *top, int step)
{
	struct order_choice *order = &top->orders[top->focus];
	size_t count;

	if (!top->count)
		return;
	count = text_table_column_count(&top->snapshots[0].tables[top->focus]);
	*order = (struct order_choice){ .column = (order->column + count + step) % count };
}

static void navigate(struct top *top, int key)
{
	switch (key) {
	case '\t':
	case KEY_BTAB:
		top->focus = (top->focus + (key == '\t' ? 1 : PANELS - 1)) % PANELS;
		top->scroll = 0;
		break;
	case KEY_RIGHT:
	case '>':
	case 's':
		shift_order(top, 1);
		break;
	case KEY_LEFT:
	case '<':
		shift_order(top, -1);
		break;
	case 'r':
		top->orders[top->focus].reverse ^= true;
		break;
	case KEY_DOWN:
	case KEY_NPAGE:
		top->scroll += key == KEY_DOWN ? 1 : LINES / 2;
		break;
	case KEY_UP:
	case KEY_PPAGE:
		top->scroll -= MIN(top->scroll, key == KEY_UP ? 1U : LINES / 2U);
		break;
	case 'z':
		top->zoomed ^= true;
		break;
	case 'g':
		top->shown++;
		break;
	case CONTROL_L:
		clearok(stdscr, true);
		break;
	}
}

/* The session takes SIGWINCH, so curses never hears of it. */
static void follow_size(void)
{
	struct winsize size;

	if (!ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) && size.ws_row && size.ws_col &&
	    is_term_resized(size.ws_row, size.ws_col))
		resizeterm(size.ws_row, size.ws_col);
}

static int take_keys(void *self, const struct model *model, struct failure *why)
{
	struct top *top = self;
	int key;

	follow_size();
	while ((key = getch()) != ERR) {
		if (key == KEY_RESIZE)
			continue;
		if (top->help)
			top->help = false;
		else if (key == 'q' || key == 'Q')
			return VIEW_DONE;
		else if (key == '?' || key == 'h' || key == KEY_F(1))
			top->help = true;
		else if (key == ' ' || key == 'p')
			top->paused ^= true;
		else
			navigate(top, key);
	}
	top_draw(top);
	return 0;
}

int top_main(int argc, char **argv)
{
	static const struct argp argp = {
		.args_doc = "[INTERVAL [COUNT]]",
		.doc = "Show processes, cgroups, who evicts whom and the worst buffers, full screen. "
		       "Press ? for the keys.",
	};
	static const struct view view = {
		.ready = open_screen,
		.tick = show_interval,
		.input = take_keys,
		.close = close_screen,
	};
	struct session_options options = SESSION_DEFAULTS;
	struct top top = {};

	options_parse(&argp, NULL, TAKES_LIVE | TAKES_INTERVAL, &options, argc, argv);
	if (!isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO)) {
		complain("top needs a terminal; 'vramtrace stat' prints the same figures as lines");
		return EXIT_FAILURE;
	}
	top.interval = options.interval;
	for (size_t i = 0; i < PANELS; i++)
		top.orders[i] = first_orders[i];
	return session_run(&options, &view, &top);
}
