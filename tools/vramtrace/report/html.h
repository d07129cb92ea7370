/* SPDX-License-Identifier: GPL-2.0-only */
/* The pieces of the HTML report. The page has no script, and loads nothing. */
#ifndef VRAMTRACE_HTML_H
#define VRAMTRACE_HTML_H

#include <stdio.h>

#include "vramtrace/format/text_table.h"
#include "analysis.h"

void html_text(FILE *out, const char *text);
/* <@tag>@text</@tag>; @tag may have attributes. */
void html_element(FILE *out, const char *tag, const char *text);
void html_table(FILE *out, const struct text_table *table);
void html_head(FILE *out, const char *title);

/* html_charts.c: inline SVG, all on one time axis. */
void chart_moves(FILE *out, const struct timeline *timeline, const struct card *card);
void chart_stalls(FILE *out, const struct timeline *timeline, const struct card *card);
void chart_vram(FILE *out, const struct timeline *timeline, const struct card *card);
void chart_series(FILE *out, const struct timeline *timeline, const struct series *series);
void chart_frames(FILE *out, const struct timeline *timeline, const struct frames *frames);

#endif
