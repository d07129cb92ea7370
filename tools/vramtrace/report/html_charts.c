// SPDX-License-Identifier: GPL-2.0-only
#include <sys/param.h>

#include "html.h"
#include "lib/util.h"

#define WIDTH 1000
#define LEFT 84
#define PLOT (WIDTH - LEFT - 16)
#define TOP 8
#define AXIS 22
#define TIME_MARKS 10
#define FRAME_CEILING 5 /* times a slow frame */

struct chart {
	FILE *out;
	const struct timeline *timeline;
	int height; /* of the plot */
	double zero; /* its y */
	double scale; /* pixels for each unit */
};

static double x_of(const struct chart *chart, double bin)
{
	return LEFT + bin * PLOT / chart->timeline->count;
}

static double seconds_at(const struct timeline *timeline, size_t bin)
{
	return (double)bin * timeline->width / NSEC_PER_SEC;
}

static void draw_time_axis(const struct chart *chart)
{
	static const double steps[] = { 0.25, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800 };
	double end = seconds_at(chart->timeline, chart->timeline->count), step = 3600;

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++)
		if (steps[i] * TIME_MARKS >= end)
			step = MIN(step, steps[i]);
	while (step * TIME_MARKS < end)
		step *= 2;
	for (int mark = 0; mark * step < end; mark++) {
		double x = LEFT + mark * step * PLOT / end;

		fprintf(chart->out,
			"<line x1=\"%.1f\" x2=\"%.1f\" y1=\"%d\" y2=\"%d\"/>"
			"<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%g %s</text>",
			x, x, TOP, TOP + chart->height + 4, x, TOP + chart->height + 17,
			mark * step / (step < 60 ? 1 : 60), step < 60 ? "s" : "min");
	}
}

/* Values reach from -@below to @above. */
static struct chart open_chart(FILE *out, const struct timeline *timeline, const char *name,
			       int height, double above, double below)
{
	struct chart chart = { out, timeline, height, .scale = height / MAX(above + below, 1) };

	chart.zero = TOP + height - below * chart.scale;
	fprintf(out, "<div class=scroll><svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"%s\">",
		WIDTH, TOP + height + AXIS, name);
	draw_time_axis(&chart);
	return chart;
}

static void close_chart(const struct chart *chart)
{
	fputs("</svg></div>\n", chart->out);
}

static void draw_level(const struct chart *chart, double value, const char *text, const char *unit,
		       const char *class)
{
	double y = chart->zero - value * chart->scale;

	fprintf(chart->out,
		"<line class=\"%s\" x1=\"%d\" x2=\"%d\" y1=\"%.1f\" y2=\"%.1f\"/>"
		"<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%s%s</text>",
		class, LEFT, LEFT + PLOT, y, y, LEFT - 6, y + 4, text, unit);
}

/* @direction is 1 for upwards. What is not 0 gets at least a pixel. */
static void draw_area(const struct chart *chart, const char *class, const uint64_t *values,
		      int direction)
{
	fprintf(chart->out, "\n<path class=\"%s\" d=\"M%d %.1f", class, LEFT, chart->zero);
	for (size_t i = 0; i < chart->timeline->count; i++)
		fprintf(chart->out, "V%.1fH%.1f",
			chart->zero - direction * MIN(MAX(values[i] * chart->scale, values[i] > 0),
						      chart->height),
			x_of(chart, i + 1));
	fprintf(chart->out, "V%.1fZ\"/>", chart->zero);
}

static void draw_tip(const struct chart *chart, size_t bin, const char *class, const char *text)
{
	fprintf(chart->out,
		"<rect class=\"%s\" x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\">"
		"<title>%.2f s: %s</title></rect>",
		class, x_of(chart, bin), TOP, x_of(chart, 1) - LEFT,
		*class == 't' ? chart->height : 4, seconds_at(chart->timeline, bin), text);
}

static uint64_t highest(const struct timeline *timeline, const uint64_t *values)
{
	uint64_t most = 0;

	for (size_t i = 0; i < timeline->count; i++)
		most = MAX(most, values[i]);
	return most;
}

static uint64_t per_second(const struct timeline *timeline, uint64_t count)
{
	return (unsigned __int128)count * NSEC_PER_SEC / timeline->width;
}

void chart_moves(FILE *out, const struct timeline *timeline, const struct card *card)
{
	uint64_t in[BINS_MAX] = {}, away[BINS_MAX] = {}, bad_in[BINS_MAX], bad_away[BINS_MAX], top;
	const struct bin *bins = timeline->bins[card->index];
	struct chart chart;
	char tip[128];

	for (size_t i = 0; i < timeline->count; i++) {
		in[i] = per_second(timeline, bins[i].in_bytes);
		away[i] = per_second(timeline, bins[i].out_bytes);
		bad_in[i] = per_second(timeline, bins[i].pingpong_in);
		bad_away[i] = per_second(timeline, bins[i].pingpong_out);
	}
	top = MAX(MAX(highest(timeline, in), highest(timeline, away)), MIB);
	chart = open_chart(out, timeline, "Bytes moved over time", 140, top, top);
	draw_level(&chart, top, size_format(top).text, "/s", "");
	draw_level(&chart, 0, "0", "", "");
	draw_level(&chart, -(double)top, size_format(top).text, "/s", "");
	draw_area(&chart, "in", in, 1);
	draw_area(&chart, "out", away, -1);
	draw_area(&chart, "bad", bad_in, 1);
	draw_area(&chart, "bad", bad_away, -1);
	for (size_t i = 0; i < timeline->count; i++) {
		snprintf(tip, sizeof(tip), "%s in, %s out, %s ping-pong",
			 size_format(bins[i].in_bytes).text, size_format(bins[i].out_bytes).text,
			 size_format(bins[i].pingpong_in + bins[i].pingpong_out).text);
		if (in[i] || away[i])
			draw_tip(&chart, i, "tip", tip);
		if (bins[i].lost)
			draw_tip(&chart, i, "warn", "events were lost");
	}
	close_chart(&chart);
}

void chart_stalls(FILE *out, const struct timeline *timeline, const struct card *card)
{
	uint64_t stalls[BINS_MAX], top;
	struct chart chart;

	for (size_t i = 0; i < timeline->count; i++)
		stalls[i] = per_second(timeline, timeline->bins[card->index][i].stall_ns);
	top = highest(timeline, stalls) ?: NSEC_PER_MSEC;
	chart = open_chart(out, timeline, "Time that submissions spent on moves", 60, top, 0);
	draw_level(&chart, top, duration_format(top).text, "/s", "");
	draw_level(&chart, 0, "0", "", "");
	draw_area(&chart, "warn", stalls, 1);
	close_chart(&chart);
}

void chart_vram(FILE *out, const struct timeline *timeline, const struct card *card)
{
	uint64_t used[BINS_MAX], top;
	struct chart chart;

	for (size_t i = 0; i < timeline->count; i++)
		used[i] = timeline->bins[card->index][i].vram_used;
	top = MAX(highest(timeline, used),
		  card->vram_total == BYTES_UNKNOWN ? 0 : card->vram_total);
	chart = open_chart(out, timeline, "VRAM in use", 60, top, 0);
	draw_area(&chart, "out", used, 1);
	draw_level(&chart, top, size_format(top).text, "", "limit");
	draw_level(&chart, 0, "0", "", "");
	close_chart(&chart);
}

void chart_series(FILE *out, const struct timeline *timeline, const struct series *series)
{
	struct chart chart = open_chart(out, timeline, "Resident and evicted", 70, series->peak, 0);
	uint64_t both[BINS_MAX];

	for (size_t i = 0; i < timeline->count; i++)
		both[i] = series->resident[i] + series->evicted[i];
	draw_level(&chart, series->peak, size_format(series->peak).text, "", "");
	draw_level(&chart, 0, "0", "", "");
	draw_area(&chart, "warn", both, 1);
	draw_area(&chart, "in", series->resident, 1);
	close_chart(&chart);
}

/* The longest frame of each bin. Its losses are stacked from the bottom. */
struct frame_stacks {
	uint64_t length[BINS_MAX];
	uint64_t blocked[BINS_MAX];
	uint64_t waiting[BINS_MAX];
	uint64_t slowed[BINS_MAX];
};

static void stack_frame(struct frame_stacks *stacks, size_t bin, const struct frames *frames,
			size_t index)
{
	const struct frame *frame = &frames->log.frames[index];
	struct frame_loss loss;

	/* Without jobs, all that is known is that it coincides with a move. */
	if (!frames->play->subject && frame_is_slow(frames, index) &&
	    frame_nearby(frames, index).moved_bytes)
		stacks->blocked[bin] = MAX(stacks->blocked[bin], (uint64_t)frame->length);
	if ((uint64_t)frame->length <= stacks->length[bin])
		return;
	stacks->length[bin] = frame->length;
	if (!frames->play->subject)
		return;
	loss = play_loss(frames->play, frame);
	stacks->blocked[bin] = loss.delay_ns[DELAY_BLOCKED];
	stacks->waiting[bin] = stacks->blocked[bin] + loss.delay_ns[DELAY_WAITING];
	stacks->slowed[bin] = stacks->waiting[bin] + loss.slowed_ns;
}

void chart_frames(FILE *out, const struct timeline *timeline, const struct frames *frames)
{
	uint64_t slow = frames->slow_from, top;
	struct frame_stacks stacks = {};
	struct chart chart;

	for (size_t i = 0; i < frames->log.count; i++)
		stack_frame(&stacks, frames->log.frames[i].end / timeline->width, frames, i);
	/* One frame of a loading screen would flatten the rest, so it is cut off. */
	top = MIN(MAX(highest(timeline, stacks.length), slow), slow * FRAME_CEILING);
	chart = open_chart(out, timeline, "The longest frame time", 140, top, 0);
	draw_area(&chart, "out", stacks.length, 1);
	draw_area(&chart, "slowed", stacks.slowed, 1);
	draw_area(&chart, "warn", stacks.waiting, 1);
	draw_area(&chart, "bad", stacks.blocked, 1);
	draw_level(&chart, top, duration_format(top).text, "", "");
	/* Its label needs room between the other two. */
	if (slow < 0.85 * top)
		draw_level(&chart, slow, "slow", "", "limit");
	draw_level(&chart, 0, "0", "", "");
	for (size_t i = 0; i < timeline->count; i++)
		if (stacks.length[i] >= slow)
			draw_tip(&chart, i, "tip", duration_format(stacks.length[i]).text);
	close_chart(&chart);
}
