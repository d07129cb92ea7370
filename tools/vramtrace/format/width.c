// SPDX-License-Identifier: GPL-2.0-only
#include "width.h"

#include <locale.h>
#include <string.h>
#include <wchar.h>

#include "lib/escape.h"

static size_t character_width(uint32_t code)
{
	static locale_t utf8;
	locale_t previous;
	int width;

	if (code < 0x80)
		return 1;
	if (!utf8)
		utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
	if (!utf8)
		return 1;

	previous = uselocale(utf8);
	width = wcwidth((wchar_t)code);
	uselocale(previous);
	return width < 0 ? 1 : width;
}

size_t text_width(const char *text)
{
	size_t left = strlen(text), width = 0;

	while (left) {
		uint32_t code;
		size_t length = utf8_decode(text, left, &code);

		width += length ? character_width(code) : 1;
		length += !length;
		text += length;
		left -= length;
	}
	return width;
}
