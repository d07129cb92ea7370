/* SPDX-License-Identifier: GPL-2.0-only */
/* The questions that views ask of the model. Lists obey its filter. */
#ifndef VRAMTRACE_QUERY_H
#define VRAMTRACE_QUERY_H

#include "model.h"
#include "lib/util.h"

/* Pointers into the model, good until its next event. The caller frees items. */
struct list {
	const void **items;
	size_t count;
};

#define list_for_each_entry(item, list) \
	for (size_t item##_at = 0;      \
	     item##_at < (list)->count && ((item) = (list)->items[item##_at]); item##_at++)

/* Steps through the selected cards. Pass NULL for the first. */
const struct card *model_next_card(const struct model *model, const struct card *card);
#define model_for_each_card(card, model) \
	for ((card) = NULL; ((card) = model_next_card(model, card));)

/* The sum over the selected cards. */
struct usage model_usage(const struct model *model);

/* These are for @card, or for all if it is NULL. They return 0 or -ENOMEM. */

/* Each struct account that ever held or moved anything; most moved first, then largest. */
int model_accounts(const struct model *model, const struct card *card, struct list *list);

/* Each struct group_account that ever held or moved anything, by path; none is removed. */
int model_group_accounts(const struct model *model, const struct card *card, struct list *list);

/* Each struct eviction_pair with a selected process on either side; most bytes first. */
int model_eviction_pairs(const struct model *model, const struct card *card, struct list *list);

/* Each struct buffer, by owner and id. */
int model_buffers(const struct model *model, const struct card *card, struct list *list);

/* At most WORST_BUFFERS, destroyed ones too if @with_destroyed; most moved first. */
int model_worst_buffers(const struct model *model, const struct card *card, bool with_destroyed,
			struct list *list);

/* NULL if @evictor never evicted @victim's buffers on @card. */
const struct eviction_pair *model_eviction_pair(const struct model *model,
						const struct process *evictor,
						const struct process *victim,
						const struct card *card);
const struct eviction_pair *model_reverse(const struct model *model,
					  const struct eviction_pair *pair);

/* Never NULL: a process that the model has let go of is "(exited)". */
const struct process *model_process(const struct model *model, uint64_t id);

/* Whether the filter selects the event's card, and its owner or actor. */
bool model_selects(const struct model *model, const struct event *event);

static inline bool leaves_vram(const struct event *event)
{
	return event->from == PLACE_VRAM && event->to != PLACE_VRAM;
}

static inline bool enters_vram(const struct event *event)
{
	return event->from != PLACE_VRAM && event->to == PLACE_VRAM;
}

/* Whether @usage holds anything now, or moved anything between the last two ticks. */
bool usage_is_current(const struct usage *usage);

/* @count between the last two ticks, as a rate per second. */
uint64_t model_rate(const struct model *model, uint64_t count);

/* In ns, or TIME_UNKNOWN. The last four do not overlap. */
#define TIME_UNKNOWN BYTES_UNKNOWN
struct times {
	uint64_t gpu;
	uint64_t blocked;
	uint64_t waiting;
	uint64_t slowed;
	uint64_t stopped;
};

/* Over the whole session, or else between the last two ticks. */
struct times account_times(const struct model *model, const struct account *account, bool whole);

/* The sum of those losses that are known. */
uint64_t times_lost(const struct times *times);

/* Whether it works through ROCm alone. Its working span is then that in which it held memory. */
static inline bool has_unseen_work(const struct account *account)
{
	return account->rocm.is_used && !account->usage.total.jobs;
}

/* The share of its time that such a process's present spill may cost it. */
double rocm_suspicion(const struct account *account);

uint64_t count_failed_calls(const struct counters *counters);

struct move_reason {
	uint64_t actor;
	uint8_t cause;
};

/* Of the move that @delay was lost to. By the end of a stop, @buffer has been restored. */
static inline struct move_reason delay_reason(const struct event *delay,
					      const struct buffer *buffer)
{
	if (delay->cause == DELAY_STOPPED)
		return (struct move_reason){ delay->actor, delay->priority };
	return (struct move_reason){ buffer->moved_for, buffer->moved_by };
}

static inline struct span delay_span(const struct event *event)
{
	uint64_t end = excess(event->time, event->bytes);

	return (struct span){ excess(end, event->value), end };
}

#endif
