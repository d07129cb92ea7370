/* SPDX-License-Identifier: GPL-2.0-only */
/* Process, cgroup and file names are arbitrary bytes. This makes them plain text. */
#ifndef LIB_ESCAPE_H
#define LIB_ESCAPE_H

#include <stddef.h>
#include <stdint.h>

/* Room for the escaped form of any string that fits in @size bytes. */
#define ESCAPED_SIZE(size) (4 * (size))

/*
 * Copies @text to @out, writing \xNN for each byte of invalid UTF-8, control
 * characters, line separators and direction overrides. The result is one line
 * of valid UTF-8, cut at a character if @size is too small. It is safe on a
 * terminal; JSON, HTML and metrics still need their own quoting. Returns @out.
 */
char *escape_text(char *out, size_t size, const char *text);

/* Decodes one character of at most @size bytes. Returns its length, or 0 if it is invalid. */
size_t utf8_decode(const char *text, size_t size, uint32_t *code);

/* The same, and a backslash becomes \x5c, so that no name can pose as an escaped one. */
char *escape_name(char *out, size_t size, const char *name);

#endif
