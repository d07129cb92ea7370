// SPDX-License-Identifier: GPL-2.0-only
#include <curses.h>
#include <langinfo.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <wchar.h>

#include "top.h"

#define LOWER_EIGHTH_BLOCK 0x2581

static attr_t attributes[STYLES] = {
	[STYLE_BAR] = A_REVERSE,
	[STYLE_TITLE] = A_BOLD,
	[STYLE_HEADER] = A_UNDERLINE,
	[STYLE_ALARM] = A_BOLD,
};

static bool has_unicode;

void paint_start(void)
{
	const char *no_color = getenv("NO_COLOR");

	has_unicode = !strcmp(nl_langinfo(CODESET), "UTF-8");
	if ((no_color && *no_color) || !has_colors())
		return;
	start_color();
	use_default_colors();
	init_pair(STYLE_FLOW, COLOR_CYAN, -1);
	init_pair(STYLE_ALARM, COLOR_RED, -1);
	attributes[STYLE_FLOW] = COLOR_PAIR(STYLE_FLOW);
	attributes[STYLE_ALARM] |= COLOR_PAIR(STYLE_ALARM);
}

int paint(int y, int x, int width, enum style style, const char *text)
{
	int end = MIN(x + width, COLS);
	size_t left = strlen(text);

	if (move(y, x) == ERR)
		return x;
	attrset(attributes[style]);
	while (left) {
		uint32_t code = 0;
		size_t length = utf8_decode(text, left, &code) ?: 1;
		wchar_t character =
			code && wcwidth(code) >= 0 && (has_unicode || code < 0x80) ? code : '?';

		if (x + wcwidth(character) > end)
			break;
		addnwstr(&character, 1);
		x += wcwidth(character);
		text += length;
		left -= length;
	}
	return x;
}

void paint_line(int y, enum style style, const char *format, ...)
{
	char text[512];
	va_list args;
	int x;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	x = paint(y, 0, COLS, style, text);
	if (style == STYLE_BAR || style == STYLE_HEADER)
		mvhline(y, x, ' ' | attributes[style], COLS - x);
}

const char *paint_arrow(bool up)
{
	if (has_unicode)
		return up ? "\u25b2" : "\u25bc";
	return up ? "^" : "v";
}

void paint_block(int y, int x, enum style style, int eighths)
{
	wchar_t block = has_unicode ? LOWER_EIGHTH_BLOCK + eighths - 1 : eighths > 4 ? '|' : '.';

	/* Without colour, ping-pong must still stand out. */
	if (style == STYLE_ALARM && !PAIR_NUMBER(attributes[style]))
		block = '#';
	attrset(attributes[style] & ~A_BOLD);
	mvaddnwstr(y, x, &block, 1);
}
