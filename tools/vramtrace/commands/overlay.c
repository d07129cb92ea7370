// SPDX-License-Identifier: GPL-2.0-only
#include "overlay.h"

#include "lib/must.h"
#include "vramtrace/format/model_tables.h"
#include "vramtrace/format/output.h"
#include "vramtrace/model/query.h"

#include <stdlib.h>

/* The overlay has one line, and the process that works most is the game that shows it. */
static void print_busiest(FILE *out, const struct model *model)
{
	const struct account *account, *busiest = NULL;
	struct list accounts;
	struct times rates;

	need_memory(model_accounts(model, NULL, &accounts));
	list_for_each_entry(account, &accounts)
		if (account->usage.recent.gpu_ns > (busiest ? busiest->usage.recent.gpu_ns : 0))
			busiest = account;
	free(accounts.items);
	if (!busiest)
		return;
	rates = recent_time_rates(model, busiest);
	fprintf(out, "; %s: GPU %s, spilled %s, lost %s/s", busiest->process->name,
		load_text(rates.gpu, NSEC_PER_SEC).text,
		size_format(busiest->usage.now.evicted).text, lost_text(&rates).text);
}

static void print_figures(FILE *out, const struct model *model)
{
	struct usage usage = model_usage(model);

	fprintf(out, "evicted %s, moving %s/s%s", size_format(usage.now.evicted).text,
		size_format(model_rate(model, usage.recent.moved_bytes)).text,
		usage.recent.pingpong_bytes ? ", PING-PONG" : "");
	print_busiest(out, model);
	fputc('\n', out);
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
