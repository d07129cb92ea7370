// SPDX-License-Identifier: GPL-2.0-only
#include "escape.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#define ESCAPE_LENGTH 4 /* \xNN */

size_t utf8_decode(const char *text, size_t size, uint32_t *code)
{
	static const uint32_t smallest[] = { 0, 0, 0x80, 0x800, 0x10000 };
	const unsigned char *bytes = (const unsigned char *)text;
	size_t length;

	if (!size)
		return 0;
	*code = bytes[0];
	if (bytes[0] < 0x80)
		return 1;
	if (bytes[0] < 0xc0 || bytes[0] >= 0xf8)
		return 0;

	length = 2 + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
	if (length > size)
		return 0;

	*code &= 0x7f >> length;
	for (size_t i = 1; i < length; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return 0;
		*code = *code << 6 | (bytes[i] & 0x3f);
	}

	if (*code < smallest[length] || *code > 0x10ffff || (*code >= 0xd800 && *code <= 0xdfff))
		return 0;
	return length;
}

static bool is_control(uint32_t code)
{
	return code < 0x20 || (code >= 0x7f && code <= 0x9f);
}

/* Line and paragraph separators, and the marks that reorder the text around them. */
static bool disturbs_layout(uint32_t code)
{
	return code == 0x061c || code == 0x200e || code == 0x200f ||
	       (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
}

static char *escape(char *out, size_t size, const char *text, bool backslash)
{
	size_t left = strlen(text), used = 0;

	while (left) {
		uint32_t code;
		size_t length = utf8_decode(text, left, &code);
		bool plain = length && !is_control(code) && !disturbs_layout(code) &&
			     !(backslash && code == '\\');

		if (used + (plain ? length : ESCAPE_LENGTH) >= size)
			break;

		if (plain) {
			memcpy(out + used, text, length);
			used += length;
		} else {
			/* The character's other bytes are then invalid, and get the same. */
			length = 1;
			used += snprintf(out + used, size - used, "\\x%02x", (unsigned char)*text);
		}
		text += length;
		left -= length;
	}

	if (size)
		out[used] = '\0';
	return out;
}

char *escape_text(char *out, size_t size, const char *text)
{
	return escape(out, size, text, false);
}

char *escape_name(char *out, size_t size, const char *name)
{
	return escape(out, size, name, true);
}
