// SPDX-License-Identifier: GPL-2.0-only
#include "timeline.h"

#include <string.h>
#include <sys/param.h>

#include "lib/must.h"
#include "vramtrace/model/query.h"

/* Levels are sampled this often, so a narrower bin would show nothing more. */
#define BIN_STEP (250 * NSEC_PER_MSEC)

void timeline_start(struct timeline *timeline, uint64_t duration)
{
	*timeline = (struct timeline){ .width = (duration / BINS_MAX / BIN_STEP + 1) * BIN_STEP };
	timeline->count = duration / timeline->width + 1;
	timeline->series = must(calloc(SERIES_MAX, sizeof(*timeline->series)));
}

static struct bin *bins_of(struct timeline *timeline, uint8_t card)
{
	if (!timeline->bins[card])
		timeline->bins[card] = must(calloc(BINS_MAX, sizeof(struct bin)));
	return timeline->bins[card];
}

static struct series *series_of(struct timeline *timeline, const struct account *account,
				uint64_t level)
{
	struct series *least = timeline->series;

	for (struct series *each = least; each < timeline->series + SERIES_MAX; each++) {
		if (each->peak && each->process == account->process->id &&
		    each->card == account->card->index)
			return each;
		if (each->peak < least->peak)
			least = each;
	}
	if (level <= least->peak)
		return NULL;
	*least = (struct series){ .process = account->process->id, .card = account->card->index };
	return least;
}

static void sample_account(struct timeline *timeline, const struct account *account, size_t bin)
{
	const struct levels *now = &account->usage.now;
	uint64_t level = now->resident + now->evicted;
	struct series *series = level ? series_of(timeline, account, level) : NULL;

	if (!series)
		return;
	memcpy(series->label, account->process->label, sizeof(series->label));
	series->peak = MAX(series->peak, level);
	series->resident[bin] = now->resident;
	series->evicted[bin] = now->evicted;
}

/* A bin without a sample of its own repeats the one before. */
static void fill_gap(struct timeline *timeline, size_t bin)
{
	for (size_t at = MAX(timeline->sampled, 1); at < bin; at++) {
		for (size_t i = 0; i < SERIES_MAX; i++) {
			timeline->series[i].resident[at] = timeline->series[i].resident[at - 1];
			timeline->series[i].evicted[at] = timeline->series[i].evicted[at - 1];
		}
		for (size_t i = 0; i < CARDS_MAX; i++)
			if (timeline->bins[i])
				timeline->bins[i][at].vram_used =
					timeline->bins[i][at - 1].vram_used;
	}
	timeline->sampled = bin + 1;
}

static void sample(struct timeline *timeline, const struct model *model, size_t bin)
{
	const struct process *process;
	const struct card *card;

	timeline->evicted_area +=
		(double)timeline->sample_evicted * (model->now - timeline->sample_time);
	timeline->sample_time = model->now;
	timeline->sample_evicted = 0;

	fill_gap(timeline, bin);
	model_for_each_card(card, model) {
		timeline->sample_evicted += card->usage.now.evicted;
		bins_of(timeline, card->index)[bin].vram_used =
			card->vram_used == BYTES_UNKNOWN ? 0 : card->vram_used;
	}
	for (size_t i = 0; i < SERIES_MAX; i++)
		timeline->series[i].resident[bin] = timeline->series[i].evicted[bin] = 0;
	hash_table_for_each(process, &model->processes)
		for (const struct account *each = process->accounts; each; each = each->next)
			if (process->selected && each->card->selected)
				sample_account(timeline, each, bin);
}

static bool is_counted_copy(const struct model *model, const struct event *event)
{
	return (event->kind == EVENT_MOVE || (event->kind == EVENT_LOST && event->to)) &&
	       event->flags & FLAG_COPIED && model->cards[event->device]->selected &&
	       model_process(model, event->owner)->selected;
}

/* With a small BAR, a copy may stay within VRAM, and is then neither in nor out. */
static void add_copy(struct bin *bin, const struct event *event, uint64_t pingpong)
{
	bool enters = enters_vram(event);

	if (!enters && !leaves_vram(event))
		return;
	*(enters ? &bin->in_bytes : &bin->out_bytes) += event->bytes;
	*(enters ? &bin->pingpong_in : &bin->pingpong_out) += pingpong;
}

void timeline_add(struct timeline *timeline, const struct model *model, const struct event *event)
{
	const unsigned int stalling = FLAG_COPIED | FLAG_SUBMISSION;
	size_t bin = model->now / timeline->width;

	if (event->kind == EVENT_DEVICE || event->kind == EVENT_TICK)
		sample(timeline, model, bin);
	if (event->kind == EVENT_LOST)
		bins_of(timeline, event->device)[bin].lost = true;
	if (is_counted_copy(model, event))
		add_copy(&bins_of(timeline, event->device)[bin], event, model->last_pingpong_bytes);
	if (event->kind == EVENT_MOVE && (event->flags & stalling) == stalling &&
	    model->cards[event->device]->selected && model_process(model, event->actor)->selected) {
		bins_of(timeline, event->device)[bin].stall_ns += event->value;
		timeline->longest_move = MAX(timeline->longest_move, event->value);
	}
}

static int by_peak(const void *left, const void *right)
{
	const struct series *a = left, *b = right;

	return DESCENDING(a->peak, b->peak) ?: ASCENDING(a->process, b->process);
}

void timeline_finish(struct timeline *timeline, const struct model *model)
{
	double mean;

	sample(timeline, model, timeline->count - 1);
	mean = model->now ? timeline->evicted_area / model->now : 0;
	timeline->mean_evicted = MIN(mean, (double)INT64_MAX);
	qsort(timeline->series, SERIES_MAX, sizeof(*timeline->series), by_peak);
}

void timeline_free(struct timeline *timeline)
{
	for (size_t i = 0; i < CARDS_MAX; i++)
		free(timeline->bins[i]);
	free(timeline->series);
	*timeline = (struct timeline){};
}
