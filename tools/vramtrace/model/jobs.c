// SPDX-License-Identifier: GPL-2.0-only
/* Counts GPU time and lost time. A moment that a process loses in two ways counts once. */
#include <errno.h>
#include <string.h>
#include <sys/param.h>

#include "internal.h"
#include "query.h"

/* Before so much work a program is loading, and a delay is no stutter. */
#define DRAWING_JOBS 8
#define DRAWING_TIME (20 * NSEC_PER_MSEC)
/* A program that submits nothing for longer is not between two frames. */
#define PAUSE_MAX (250 * NSEC_PER_MSEC)

static uint64_t covered(const struct account *account, struct span span)
{
	uint64_t ns = 0;

	for (size_t i = RECENT_DELAYS; i && account->delays[i - 1].end > span.start; i--)
		ns += excess(MIN(span.end, account->delays[i - 1].end),
			     MAX(span.start, account->delays[i - 1].start));
	return ns;
}

/* Merges @span with those that it touches, and forgets the oldest if there is no room. */
static void remember(struct account *account, struct span span)
{
	struct span kept[RECENT_DELAYS + 1] = {};
	size_t at = RECENT_DELAYS + 1;
	bool placed = false;

	for (size_t i = RECENT_DELAYS; i--;) {
		struct span old = account->delays[i];

		if (old.end >= span.start && old.start <= span.end) {
			span = (struct span){ MIN(old.start, span.start), MAX(old.end, span.end) };
			continue;
		}
		if (!placed && old.end < span.start) {
			kept[--at] = span;
			placed = true;
		}
		kept[--at] = old;
	}
	if (!placed)
		kept[--at] = span;
	memcpy(account->delays, kept + 1, sizeof(account->delays));
}

int apply_delay(struct model *model, const struct event *event)
{
	struct account *account = account_of(model, event->owner, card_of(model, event->device));
	struct span span = delay_span(event);
	struct usage *usages[USAGES_MAX];

	if (!account)
		return -ENOMEM;
	/* What is older than all that it remembers may have been counted already. */
	span.start = MIN(MAX(span.start, account->delays[0].start), span.end);
	model->last_delay_ns = span.end - span.start - covered(account, span);
	remember(account, span);
	for (size_t i = usages_of(account, usages); i--;)
		usages[i]->total.delay_ns[event->cause] += model->last_delay_ns;
	if (event->cause == DELAY_STOPPED) {
		rocm_count_stop(account, event, model->last_delay_ns);
	} else if (account->usage.total.jobs >= DRAWING_JOBS &&
		   account->usage.total.gpu_ns >= DRAWING_TIME) {
		account->drawing_delay_ns += model->last_delay_ns;
		account->longest_delay = MAX(account->longest_delay, span.end - span.start);
	}
	return 0;
}

int apply_job(struct model *model, const struct event *event)
{
	struct account *account = account_of(model, event->owner, card_of(model, event->device));
	struct span span = { excess(event->time, event->value), event->time };
	struct job_times job = { .gpu_ns = event->value };
	struct usage *usages[USAGES_MAX];

	if (!account)
		return -ENOMEM;
	if (event->cause == ENGINE_OTHER)
		return 0;
	if (!account->usage.total.jobs)
		account->working.start = account->working.end = span.start;
	job.counted_ns = covered(account, span);
	job.interval_ns = MIN(model->now - account->working.end, event->bytes + PAUSE_MAX);
	job.pending_ns = MIN(job.interval_ns, event->bytes);
	account->working.end = model->now;
	if (event->cause == ENGINE_GFX)
		account->gfx_ns += event->value;
	for (size_t i = usages_of(account, usages); i--;) {
		usages[i]->total.jobs++;
		usages[i]->total.gpu_ns += event->value;
	}
	pace_add(&account->pace, account->usage.now.resident, account->usage.now.evicted, &job);
	return 0;
}

int apply_failure(struct model *model, const struct event *event)
{
	struct account *account = account_of(model, event->owner, card_of(model, event->device));
	struct usage *usages[USAGES_MAX];

	if (!account)
		return -ENOMEM;
	for (size_t i = usages_of(account, usages); i--;)
		usages[i]->total.failed_calls[event->cause]++;
	return 0;
}

void count_slowdowns(struct model *model)
{
	struct usage *usages[USAGES_MAX];
	struct process *process;

	hash_table_for_each(process, &model->processes) {
		for (struct account *each = process->accounts; each; each = each->next) {
			uint64_t lost = pace_tick(&each->pace);

			rocm_advance(each, model->now);
			for (size_t i = usages_of(each, usages); i--;)
				usages[i]->total.slowed_ns += lost;
		}
	}
}
