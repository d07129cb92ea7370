/* SPDX-License-Identifier: GPL-2.0-only */
/* All that is worked out from one recording, for the reports to print. */
#ifndef VRAMTRACE_ANALYSIS_H
#define VRAMTRACE_ANALYSIS_H

#include <stdio.h>

#include "vramtrace/format/as_json.h"
#include "blame.h"
#include "frames.h"
#include "vramtrace/format/text_table.h"
#include "vramtrace/recording/replay.h"
#include "timeline.h"
#include "verdict.h"

#define CAVEATS_MAX 9
#define SLOW_FRAMES_LISTED 20

struct analysis {
	struct replay replay;
	struct timeline timeline;
	struct blame blame;
	struct play play; /* of the blame's subject */
	struct frames frames; /* may have none */
	struct verdict verdict;
	char title[ESCAPED_SIZE(256)]; /* the file's name */
	char setting[256]; /* when, how long and on which kernel */
	char frame_summary[512];
	const char *caveats[CAVEATS_MAX];
	size_t caveat_count;
};

/* @frames may be NULL. analysis_free() is due even after a failure. */
int analysis_make(struct analysis *analysis, const char *path, const struct filter *filter,
		  uint64_t window, const char *frames, const struct alignment *alignment,
		  struct failure *why);
void analysis_free(struct analysis *analysis);

/* The indexes of the slowest frames that coincide with moves, slowest first. Returns how many. */
size_t list_slow_frames(const struct analysis *analysis, size_t indexes[SLOW_FRAMES_LISTED]);

/* What held a frame, as a sentence. */
struct chain_text {
	char text[2 * LABEL_SIZE + 256];
};
struct chain_text describe_delay(const struct model *model, const struct delay_record *delay);
struct text_table table_of_slow_frames(const struct analysis *analysis);

void report_text(const struct analysis *analysis, FILE *out);
json *report_json(const struct analysis *analysis);
void report_html(const struct analysis *analysis, FILE *out);

#endif
