// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <string.h>

#include "vramtrace/format/model_tables.h"
#include "html.h"
#include "lib/must.h"

#define SERIES_SHOWN 8
#define MATRIX_MAX 10
#define ROWS_MAX 100
#define CHAINS_MAX ((size_t)200)
#define CHAIN_MAX 20

#define KEY(class, text) "<span><i class=" class "></i>" text "</span>"

struct parties {
	const struct process *items[MATRIX_MAX];
	size_t count;
};

static void write_verdict(FILE *out, const struct analysis *analysis)
{
	const struct blame *blame = &analysis->blame;

	if (blame->subject)
		html_element(out, "h1", blame->sentence);
	for (size_t i = 0; i < analysis->verdict.count; i++) {
		const struct finding *finding = &analysis->verdict.findings[i];

		fprintf(out, "<section class=\"finding %s\">", verdict_names[finding->kind]);
		html_element(out, i || blame->subject ? "h2" : "h1", finding->headline);
		html_element(out, "p", finding->evidence);
		if (!i || strcmp(finding->advice, finding[-1].advice) != 0) {
			fputs("<p><b>What to do:</b> ", out);
			html_text(out, finding->advice);
		}
		fputs("</section>\n", out);
	}
	fputs("<p class=dim>", out);
	html_element(out, "b", analysis->title);
	fputs(": ", out);
	html_text(out, analysis->setting);
	fprintf(out, "; %" PRIu64 " events, %" PRIu64 " lost</p>\n", analysis->replay.model.events,
		analysis->replay.model.lost_events);
	for (size_t i = 0; i < analysis->caveat_count; i++)
		html_element(out, "p class=dim", analysis->caveats[i]);
}

static void write_tiles(FILE *out, const struct model *model, const struct card *card)
{
	const struct usage *usage = &card->usage;

	fprintf(out,
		"<div class=tiles><div><b>%s</b>moved</div><div><b>%s</b>ping-pong</div>"
		"<div><b>%" PRIu64 "</b>evictions</div><div><b>%s</b>evicted at most</div>"
		"<div><b>%s</b>%s</div></div>\n",
		size_format(usage->total.moved_bytes).text,
		size_format(usage->total.pingpong_bytes).text, usage->total.evictions,
		size_format(usage->peak.evicted).text,
		(model->timed ? card_lost_text(model, card) : time_text(usage->total.stall_ns)).text,
		model->timed ? "lost by all programs" : "submissions stalled");
}

static void write_section(FILE *out, const char *title, struct text_table table)
{
	size_t hidden = text_table_truncate(&table, ROWS_MAX);

	if (table.count) {
		html_element(out, "h3", title);
		html_table(out, &table);
	}
	if (hidden)
		fprintf(out, "<p class=dim>and %zu more</p>\n", hidden);
	text_table_free(&table);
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

static void write_matrix_cell(FILE *out, const struct eviction_pair *pair, uint64_t most)
{
	if (!pair || !(pair->evictor->selected || pair->victim->selected)) {
		fputs("<td>", out);
		return;
	}
	fprintf(out,
		"<td style=\"background:rgb(220 60 50/%.2f)\" title=\"%" PRIu64
		" evictions, %s ping-pong\">%s",
		0.08 + 0.4 * pair->total.bytes / (most ?: 1), pair->total.evictions,
		size_format(pair->total.pingpong_bytes).text, size_format(pair->total.bytes).text);
}

static void write_matrix(FILE *out, const struct model *model, const struct card *card)
{
	struct parties evictors = {}, victims = {};
	const struct eviction_pair *pair;
	struct list pairs;
	uint64_t most = 0;

	need_memory(model_eviction_pairs(model, card, &pairs));
	list_for_each_entry(pair, &pairs) {
		add_party(&evictors, pair->evictor);
		add_party(&victims, pair->victim);
		most = most ?: pair->total.bytes;
	}
	free(pairs.items);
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
					  model_eviction_pair(model, evictors.items[row],
							      victims.items[i], card),
					  most);
	}
	fputs("\n</table></div>\n", out);
}

static void write_charts(FILE *out, const struct analysis *analysis, const struct card *card)
{
	const struct timeline *timeline = &analysis->timeline;

	fputs("<h3>Timeline of moves " KEY("in", "into VRAM (up)") KEY("out", "out of it (down)")
		      KEY("bad", "ping-pong") "</h3>\n",
	      out);
	chart_moves(out, timeline, card);
	write_residency(out, timeline, card);
	fputs("<h3>VRAM in use</h3>\n", out);
	chart_vram(out, timeline, card);
	fputs("<h3>Time that submissions spent on moves</h3>\n", out);
	chart_stalls(out, timeline, card);
}

static void write_card(FILE *out, const struct analysis *analysis, const struct card *card)
{
	const struct model *model = &analysis->replay.model;
	struct list worst;

	html_element(out, "h2", card_label(card).text);
	write_tiles(out, model, card);
	write_section(out, "Lost time (slowed is an estimate)", table_of_times(model, card));
	write_charts(out, analysis, card);
	write_matrix(out, model, card);
	write_section(out, "Processes", table_of_processes(model, card));
	write_section(out, "Causes", table_of_causes(card));
	write_section(out, "Kept out of VRAM", table_of_refusals(card));
	need_memory(model_worst_buffers(model, card, true, &worst));
	write_section(out, "Buffers that moved most", table_of_buffers(model, &worst, true));
	free(worst.items);
}

static void write_chain(FILE *out, const struct analysis *analysis, const struct frame *frame)
{
	struct frame_loss loss = play_loss(&analysis->play, frame);
	bool known = analysis->play.knows_slowed;

	fprintf(out,
		"<details><summary>%.3f s: <b>%s</b>, with %s blocked, %s waiting and %s%s slowed</summary><ol>",
		(double)frame->end / NSEC_PER_SEC, duration_format(frame->length).text,
		time_text(loss.delay_ns[DELAY_BLOCKED]).text,
		time_text(loss.delay_ns[DELAY_WAITING]).text, known ? "about " : "",
		known ? time_text(loss.slowed_ns).text : "an unknown time");
	for (size_t i = 0; i < loss.count && i < CHAIN_MAX; i++)
		html_element(out, "li",
			     describe_delay(&analysis->replay.model, &loss.delays[i]).text);
	fputs("</ol>", out);
	if (loss.count > CHAIN_MAX)
		fprintf(out, "<p class=dim>and %zu more</p>", loss.count - CHAIN_MAX);
	if (!loss.count)
		fputs("<p class=dim>No move held it.</p>", out);
	fputs("</details>\n", out);
}

static size_t count_longer(const struct frame_log *log, int64_t length)
{
	size_t count = 0;

	for (size_t i = 0; i < log->count; i++)
		count += log->frames[i].length > length;
	return count;
}

/* The length of the shortest frame that is listed, where there are too many slow ones. */
static int64_t least_listed(const struct frames *frames)
{
	int64_t low = frames->slow_from;

	for (int64_t high = INT64_MAX; low < high;) {
		int64_t middle = low + (high - low) / 2;

		if (count_longer(&frames->log, middle) < CHAINS_MAX)
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

static void write_chains(FILE *out, const struct analysis *analysis)
{
	const struct frames *frames = &analysis->frames;
	int64_t least = frames->slow > CHAINS_MAX ? least_listed(frames) : frames->slow_from;
	size_t ties = CHAINS_MAX - count_longer(&frames->log, least);

	if (frames->slow)
		fprintf(out, "<h3>Frames of %s or more, and what held each</h3>\n",
			duration_format(least).text);
	for (size_t i = 0; i < frames->log.count; i++) {
		const struct frame *frame = &frames->log.frames[i];

		if (frame->length < least || (frame->length == least && !ties))
			continue;
		ties -= frame->length == least;
		write_chain(out, analysis, frame);
	}
	if (frames->slow > CHAINS_MAX)
		fprintf(out, "<p class=dim>and %zu more slow frames, none of them longer</p>\n",
			frames->slow - CHAINS_MAX);
}

static void write_frames(FILE *out, const struct analysis *analysis)
{
	fputs("<h2>Frames</h2>\n", out);
	html_element(out, "p", analysis->frame_summary);
	fputs("<h3>Frame time " KEY("out", "the longest"), out);
	fputs(analysis->blame.subject ? KEY("bad", "blocked") KEY("warn", "waiting")
						KEY("slowed", "slowed, estimated") :
					KEY("bad", "slow, and coincides with moves"),
	      out);
	fputs("</h3>\n", out);
	chart_frames(out, &analysis->timeline, &analysis->frames);
	if (analysis->blame.subject)
		write_chains(out, analysis);
	else
		write_section(out, "The slowest frames that coincide with moves",
			      table_of_slow_frames(analysis));
}

void report_html(const struct analysis *analysis, FILE *out)
{
	const struct card *card;

	html_head(out, analysis->title);
	write_verdict(out, analysis);
	if (analysis->frames.log.count)
		write_frames(out, analysis);
	model_for_each_card(card, &analysis->replay.model)
		write_card(out, analysis, card);
	fputs("<p class=dim>vramtrace " UNEVICT_VERSION "</p>\n</body>\n</html>\n", out);
}
