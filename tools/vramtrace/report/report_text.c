// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <string.h>

#include "vramtrace/format/model_tables.h"
#include "lib/must.h"
#include "analysis.h"
#include "vramtrace/format/wrap.h"

#define ROWS_MAX 20
#define BUFFERS_LISTED 8

static void print_section(FILE *out, const char *title, struct text_table table, size_t most)
{
	size_t hidden = text_table_truncate(&table, most);

	if (table.count) {
		fprintf(out, "\n%s\n", title);
		text_table_print(&table, out, "  ");
	}
	if (hidden && most == ROWS_MAX)
		fprintf(out, "  and %zu more, which --json lists\n", hidden);
	text_table_free(&table);
}

static void print_verdict(const struct verdict *verdict, FILE *out)
{
	for (size_t i = 0; i < verdict->count; i++) {
		const struct finding *finding = &verdict->findings[i];

		fprintf(out, "%s: %s\n", i ? "Also" : "Verdict", finding->headline);
		print_wrapped(out, "  ", finding->evidence);
		if (!i || strcmp(finding->advice, finding[-1].advice) != 0)
			print_wrapped(out, "  What to do: ", finding->advice);
		fputc('\n', out);
	}
}

static void print_card(const struct model *model, const struct card *card, FILE *out)
{
	const struct counters *total = &card->usage.total;
	struct list worst;

	fprintf(out, "\n%s, %s of VRAM\n", card_label(card).text, size_text(card->vram_total).text);
	fprintf(out, "  moved      %s in %" PRIu64 " moves: %s in, %s out\n",
		size_format(total->moved_bytes).text, total->moves,
		size_format(total->in_bytes).text, size_format(total->out_bytes).text);
	fprintf(out, "  ping-pong  %s\n", size_format(total->pingpong_bytes).text);
	fprintf(out, "  evicted    %s at most; %" PRIu64 " evictions\n",
		size_format(card->usage.peak.evicted).text, total->evictions);
	if (model->timed)
		fprintf(out, "  lost       %s by all programs\n", card_lost_text(model, card).text);
	fprintf(out, "  stalled    %s that submissions spent on moves\n",
		time_text(total->stall_ns).text);

	print_section(out, "Lost time (slowed is an estimate)", table_of_times(model, card),
		      ROWS_MAX);
	print_section(out, "Processes", table_of_processes(model, card), ROWS_MAX);
	print_section(out, "Who evicted whom", table_of_eviction_pairs(model, card), ROWS_MAX);
	print_section(out, "Causes", table_of_causes(card), ROWS_MAX);
	print_section(out, "Kept out of VRAM", table_of_refusals(card), ROWS_MAX);
	need_memory(model_worst_buffers(model, card, true, &worst));
	print_section(out, "Buffers that moved most", table_of_buffers(model, &worst, true),
		      BUFFERS_LISTED);
	free(worst.items);
}

void report_text(const struct analysis *analysis, FILE *out)
{
	const struct model *model = &analysis->replay.model;
	const struct card *card;

	if (analysis->blame.subject)
		fprintf(out, "%s\n\n", analysis->blame.sentence);
	print_verdict(&analysis->verdict, out);
	fprintf(out, "%s: %s\n%" PRIu64 " events, %" PRIu64 " lost\n", analysis->title,
		analysis->setting, model->events, model->lost_events);
	for (size_t i = 0; i < analysis->caveat_count; i++)
		print_wrapped(out, "Note: ", analysis->caveats[i]);
	model_for_each_card(card, model)
		print_card(model, card, out);

	if (analysis->frames.log.count) {
		fputs("\nFrames\n", out);
		print_wrapped(out, "  ", analysis->frame_summary);
		print_section(out, "The slowest frames that coincide with moves",
			      table_of_slow_frames(analysis), SLOW_FRAMES_LISTED);
	}
}
