/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads a text file however its author's editor or spreadsheet saved it. */
#ifndef LIB_TEXTFILE_H
#define LIB_TEXTFILE_H

#include <stddef.h>

#include "failure.h"

/* Valid UTF-8 without a byte-order mark or NULs, every line break a "\n". */
struct text {
	char *data; /* NUL-terminated; the caller frees it */
	size_t length;
	/* The first line in which a byte of some legacy code page became U+FFFD, or 0. */
	size_t first_bad_line;
};

/*
 * Decodes UTF-8, UTF-16 (with or without a mark) or marked UTF-32, with LF,
 * CRLF or CR line ends. Returns 0, -EILSEQ for binary data, or -ENOMEM.
 */
int text_decode(const void *bytes, size_t size, struct text *text, struct failure *why);

/*
 * Reads and decodes @path, or standard input for "-". Returns -EFBIG past
 * @limit bytes, or another negative errno. The message names the file.
 */
int textfile_read(const char *path, size_t limit, struct text *text, struct failure *why);

#endif
