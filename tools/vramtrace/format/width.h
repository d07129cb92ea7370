/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMTRACE_WIDTH_H
#define VRAMTRACE_WIDTH_H

#include <stddef.h>

/* The columns that valid UTF-8 takes on a terminal, whatever the locale. */
size_t text_width(const char *text);

#endif
