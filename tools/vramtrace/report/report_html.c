// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>

#include "vramtrace/format/model_tables.h"
#include "html.h"
#include "lib/must.h"

#define SERIES_SHOWN 8
#define MATRIX_MAX 10
#define ROWS_MAX 100

#define KEY(class, text) "<span><i class=" class "></i>" text "</span>"

struct parties {
	const struct process *items[MATRIX_MAX];
	size_t count;
};

static void write_verdict(FILE *out, const struct study *study)
{
	for (size_t i = 0; i < study->verdict.count; i++) {
		const struct finding *finding = &study->verdict.findings[i];

		fprintf(out, "<section class=\"finding %s\">", verdict_names[finding->kind]);
		html_element(out, i ? "h2" : "h1", finding->headline);
		html_element(out, "p", finding->evidence);
		if (!i || finding->kind != finding[-1].kind) {
			fputs("<p><b>What to do:</b> ", out);
			html_text(out, finding->advice);
		}
		fputs("</section>\n", out);
	}
	fputs("<p class=dim>", out);
	html_element(out, "b", study->title);
	fputs(": ", out);
	html_text(out, study->setting);
	fprintf(out, "; %" PRIu64 " events, %" PRIu64 " lost</p>\n", study->replay.model.events,
		study->replay.model.lost_events);
	for (size_t i = 0; i < study->caveat_count; i++)
		html_element(out, "p class=dim", study->caveats[i]);
}

static void write_tiles(FILE *out, const struct usage *usage)
{
	fprintf(out,
		"<div class=tiles><div><b>%s</b>moved</div><div><b>%s</b>ping-pong</div>"
		"<div><b>%" PRIu64 "</b>evictions</div><div><b>%s</b>evicted at most</div>"
		"<div><b>%s</b>submissions stalled</div></div>\n",
		size_format(usage->total.moved_bytes).text,
		size_format(usage->total.pingpong_bytes).text, usage->total.evictions,
		size_format(usage->peak.evicted).text, time_text(usage->total.stall_ns).text);
}

static void write_section(FILE *out, const char *title, struct grid grid)
{
	size_t hidden = grid_truncate(&grid, ROWS_MAX);

	if (grid.count) {
		html_element(out, "h3", title);
		html_grid(out, &grid);
	}
	if (hidden)
		fprintf(out, "<p class=dim>and %zu more</p>\n", hidden);
	grid_free(&grid);
}

static void write_residency(FILE *out, const struct timeline *timeline, const struct card *card)
{
	size_t shown = 0;

	for (size_t i = 0; i < SERIES_MAX && shown < SERIES_SHOWN; i++) {
		const struct series *series = &timeline->series[i];

		if (!series->peak || series->card != card->index ||
		    series->process == PROCESS_KERNEL)
			continue;
		fputs("<h3>Residency of ", out);
		html_text(out, series->label);
		fputs(" " KEY("in", "in VRAM") KEY("warn", "evicted") "</h3>\n", out);
		chart_series(out, timeline, series);
		shown++;
	}
}

static void add_party(struct parties *parties, const struct process *process)
{
	for (size_t i = 0; i < parties->count; i++)
		if (parties->items[i] == process)
			return;
	if (parties->count < MATRIX_MAX)
		parties->items[parties->count++] = process;
}

static void write_matrix_cell(FILE *out, const struct rivalry *rivalry, uint64_t most)
{
	if (!rivalry || !(rivalry->evictor->selected || rivalry->victim->selected)) {
		fputs("<td>", out);
		return;
	}
	fprintf(out,
		"<td style=\"background:rgb(220 60 50/%.2f)\" title=\"%" PRIu64
		" evictions, %s ping-pong\">%s",
		0.08 + 0.4 * rivalry->total.bytes / (most ?: 1), rivalry->total.evictions,
		size_format(rivalry->total.pingpong_bytes).text,
		size_format(rivalry->total.bytes).text);
}

static void write_matrix(FILE *out, const struct model *model, const struct card *card)
{
	struct parties evictors = {}, victims = {};
	const struct rivalry *rivalry;
	struct list rivalries;
	uint64_t most = 0;

	need_memory(model_rivalries(model, card, &rivalries));
	list_for_each_entry(rivalry, &rivalries) {
		add_party(&evictors, rivalry->evictor);
		add_party(&victims, rivalry->victim);
		most = most ?: rivalry->total.bytes;
	}
	free(rivalries.items);
	if (!evictors.count)
		return;

	fputs("<h3>Who evicted whom</h3>\n<div class=scroll><table id=matrix>\n"
	      "<tr><th class=text>EVICTOR &darr; VICTIM &rarr;",
	      out);
	for (size_t i = 0; i < victims.count; i++)
		html_element(out, "th", victims.items[i]->label);
	for (size_t row = 0; row < evictors.count; row++) {
		fputs("\n<tr>", out);
		html_element(out, "td class=text", evictors.items[row]->label);
		for (size_t i = 0; i < victims.count; i++)
			write_matrix_cell(out,
					  model_rivalry(model, evictors.items[row],
							victims.items[i], card),
					  most);
	}
	fputs("\n</table></div>\n", out);
}

static void write_charts(FILE *out, const struct study *study, const struct card *card)
{
	const struct timeline *timeline = &study->timeline;

	fputs("<h3>Timeline of moves " KEY("in", "into VRAM (up)") KEY("out", "out of it (down)")
		      KEY("bad", "ping-pong") "</h3>\n",
	      out);
	chart_moves(out, timeline, card);
	if (study->frames.log.count) {
		fputs("<h3>Frame time " KEY("out", "the longest")
			      KEY("bad", "slow, and coincides with moves") "</h3>\n",
		      out);
		chart_frames(out, timeline, &study->frames);
	}
	write_residency(out, timeline, card);
	fputs("<h3>VRAM in use</h3>\n", out);
	chart_vram(out, timeline, card);
	fputs("<h3>Time that submissions spent on moves</h3>\n", out);
	chart_stalls(out, timeline, card);
}

static void write_card(FILE *out, const struct study *study, const struct card *card)
{
	const struct model *model = &study->replay.model;
	struct list worst;

	html_element(out, "h2", card_label(card).text);
	write_tiles(out, &card->usage);
	write_charts(out, study, card);
	write_matrix(out, model, card);
	write_section(out, "Processes", grid_of_processes(model, card));
	write_section(out, "Causes", grid_of_causes(card));
	write_section(out, "Kept out of VRAM", grid_of_refusals(card));
	need_memory(model_worst_buffers(model, card, true, &worst));
	write_section(out, "Buffers that moved most", grid_of_buffers(model, &worst, true));
	free(worst.items);
}

void report_html(const struct study *study, FILE *out)
{
	const struct card *card;

	html_head(out, study->title);
	write_verdict(out, study);
	model_for_each_card(card, &study->replay.model)
		write_card(out, study, card);
	if (study->frames.log.count) {
		fputs("<h2>Frames</h2>\n", out);
		html_element(out, "p", study->frame_summary);
		write_section(out, "The slowest frames that coincide with moves",
			      grid_of_slow_frames(study));
	}
	fputs("<p class=dim>vramtrace " UNEVICT_VERSION "</p>\n</body>\n</html>\n", out);
}
