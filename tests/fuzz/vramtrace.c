// SPDX-License-Identifier: GPL-2.0-only
/* libFuzzer's entry: a SQLite file is taken for a recording, and anything else for a frame log. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/textfile.h"
#include "vramtrace/report/analysis.h"
#include "vramtrace/report/match.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void read_recording(const uint8_t *data, size_t size)
{
	static FILE *sink;
	char path[] = "/dev/shm/vramtrace-fuzz.XXXXXX";
	int fd = mkstemp(path);
	struct failure why;
	struct analysis analysis;

	sink = sink ?: fopen("/dev/null", "w");
	if (!sink || fd < 0 || write(fd, data, size) != (ssize_t)size)
		abort();
	close(fd);
	if (!analysis_make(&analysis, path, &(struct filter){}, 0, NULL, NULL, &why)) {
		report_text(&analysis, sink);
		report_html(&analysis, sink);
		json_print(report_json(&analysis), sink);
	}
	analysis_free(&analysis);
	unlink(path);
}

static void read_frames(const uint8_t *data, size_t size)
{
	struct frame_log log;
	struct failure why;
	struct text text;

	if (text_decode(data, size, &text, &why))
		return;
	if (!mangohud_parse(text.data, "log", &log, &why)) {
		/* Matching takes a fixed time for any long log, which would leave few runs. */
		if (log.frames[log.count - 1].end / log.median < 500)
			match_rhythm(&log, &log, &(struct match){});
		free(log.frames);
	}
	free(text.data);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (size > 6 && !memcmp(data, "SQLite", 6))
		read_recording(data, size);
	else
		read_frames(data, size);
	return 0;
}
