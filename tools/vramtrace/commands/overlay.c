// SPDX-License-Identifier: GPL-2.0-only
#include "overlay.h"

#include "vramtrace/format/output.h"
#include "vramtrace/model/query.h"

static void print_figures(FILE *out, const struct model *model)
{
	struct usage usage = model_usage(model);

	fprintf(out, "evicted %s, moving %s/s%s\n", size_format(usage.now.evicted).text,
		size_format(model_rate(model, usage.recent.moved_bytes)).text,
		usage.recent.pingpong_bytes ? ", PING-PONG" : "");
}

int overlay_write(const char *path, const struct model *model, struct failure *why)
{
	struct output output;
	int err = output_open(&output, path, why);

	if (err)
		return err;
	if (model)
		print_figures(output.file, model);
	else
		fputs("vramtrace is not running\n", output.file);
	return output_commit(&output, why);
}
