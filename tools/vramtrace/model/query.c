// SPDX-License-Identifier: GPL-2.0-only
#include "query.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "internal.h"

#define ITEM(pointer) (*(const void *const *)(pointer))

const struct card *model_next_card(const struct model *model, const struct card *card)
{
	for (size_t i = card ? card->index + 1 : 0; i < CARDS_MAX; i++)
		if (model->cards[i] && model->cards[i]->selected)
			return model->cards[i];
	return NULL;
}

struct usage model_usage(const struct model *model)
{
	const struct card *card;
	struct usage sum = {};

	model_for_each_card(card, model) {
		counters_add(&sum.total, &card->usage.total);
		counters_add(&sum.recent, &card->usage.recent);
		levels_add(&sum.now, &card->usage.now);
		levels_add(&sum.peak, &card->usage.peak);
	}
	return sum;
}

static bool is_on(const struct card *card, const struct card *wanted)
{
	return wanted ? card == wanted : card->selected;
}

static bool has_counted(const struct counters *counters)
{
	return memcmp(counters, &(struct counters){}, sizeof(*counters)) != 0;
}

static bool was_used(const struct usage *usage)
{
	return usage->peak.buffers || has_counted(&usage->total);
}

bool usage_is_current(const struct usage *usage)
{
	return usage->now.buffers || has_counted(&usage->recent);
}

static int start_list(struct list *list, size_t room)
{
	list->count = 0;
	list->items = calloc(room + 1, sizeof(*list->items));
	return list->items ? 0 : -ENOMEM;
}

static int sort_list(struct list *list, int (*order)(const void *, const void *))
{
	qsort(list->items, list->count, sizeof(*list->items), order);
	return 0;
}

static size_t count_cards(const struct model *model)
{
	size_t count = 0;

	for (size_t i = 0; i < CARDS_MAX; i++)
		count += model->cards[i] != NULL;
	return count;
}

static int by_moved_then_size(const void *left, const void *right)
{
	const struct account *a = ITEM(left), *b = ITEM(right);

	return DESCENDING(a->usage.total.moved_bytes, b->usage.total.moved_bytes) ?:
		       DESCENDING(a->usage.peak.resident, b->usage.peak.resident) ?:
		       ASCENDING(a->process->id, b->process->id)		  ?:
		       ASCENDING(a->card->index, b->card->index);
}

int model_accounts(const struct model *model, const struct card *card, struct list *list)
{
	const struct process *process;

	if (start_list(list, model->processes.count * count_cards(model)))
		return -ENOMEM;
	hash_table_for_each(process, &model->processes)
		for (const struct account *each = process->accounts; each; each = each->next)
			if (process->selected && is_on(each->card, card) && was_used(&each->usage))
				list->items[list->count++] = each;
	return sort_list(list, by_moved_then_size);
}

static int by_path(const void *left, const void *right)
{
	const struct group_account *a = ITEM(left), *b = ITEM(right);

	return strcmp(a->group->path, b->group->path) ?: ASCENDING(a->card->index, b->card->index);
}

int model_group_accounts(const struct model *model, const struct card *card, struct list *list)
{
	const struct group *group;

	if (start_list(list, model->groups.count * count_cards(model)))
		return -ENOMEM;
	hash_table_for_each(group, &model->groups) {
		if (!group->path || group->removed)
			continue;
		for (const struct group_account *each = group->accounts; each; each = each->next)
			if (is_on(each->card, card) && was_used(&each->usage))
				list->items[list->count++] = each;
	}
	return sort_list(list, by_path);
}

static int by_bytes_evicted(const void *left, const void *right)
{
	const struct eviction_pair *a = ITEM(left), *b = ITEM(right);

	return DESCENDING(a->total.bytes, b->total.bytes)	 ?:
		       ASCENDING(a->evictor->id, b->evictor->id) ?:
		       ASCENDING(a->victim->id, b->victim->id)	 ?:
		       ASCENDING(a->card->index, b->card->index);
}

int model_eviction_pairs(const struct model *model, const struct card *card, struct list *list)
{
	const struct eviction_pair *each;

	if (start_list(list, model->pairs.count))
		return -ENOMEM;
	hash_table_for_each(each, &model->pairs)
		if (is_on(each->card, card) && (each->evictor->selected || each->victim->selected))
			list->items[list->count++] = each;
	return sort_list(list, by_bytes_evicted);
}

static int by_owner(const void *left, const void *right)
{
	const struct buffer *a = ITEM(left), *b = ITEM(right);

	return ASCENDING(a->owner, b->owner) ?: ASCENDING(a->id, b->id);
}

static int by_bytes_moved(const void *left, const void *right)
{
	const struct buffer *a = ITEM(left), *b = ITEM(right);

	return DESCENDING(a->moved_bytes, b->moved_bytes) ?: ASCENDING(a->id, b->id);
}

static int list_buffers(const struct model *model, const struct card *card, uint64_t moved,
			struct list *list)
{
	const struct buffer *each;

	if (start_list(list, model->buffers.count + WORST_BUFFERS))
		return -ENOMEM;
	hash_table_for_each(each, &model->buffers)
		if (each->moved_bytes >= moved && is_on(model->cards[each->card], card) &&
		    model_process(model, each->owner)->selected)
			list->items[list->count++] = each;
	return 0;
}

int model_buffers(const struct model *model, const struct card *card, struct list *list)
{
	return list_buffers(model, card, 0, list) ?: sort_list(list, by_owner);
}

int model_worst_buffers(const struct model *model, const struct card *card, bool with_destroyed,
			struct list *list)
{
	if (list_buffers(model, card, 1, list))
		return -ENOMEM;
	for (size_t i = 0; with_destroyed && i < WORST_BUFFERS; i++) {
		const struct buffer *each = &model->worst_destroyed[i];

		if (each->moved_bytes && is_on(model->cards[each->card], card))
			list->items[list->count++] = each;
	}
	sort_list(list, by_bytes_moved);
	list->count = MIN(list->count, WORST_BUFFERS);
	return 0;
}

const struct eviction_pair *model_eviction_pair(const struct model *model,
						const struct process *evictor,
						const struct process *victim,
						const struct card *card)
{
	return hash_table_find(&model->pairs, pair_key(evictor, victim, card));
}

const struct eviction_pair *model_reverse(const struct model *model,
					  const struct eviction_pair *pair)
{
	return model_eviction_pair(model, pair->victim, pair->evictor, pair->card);
}

const struct process *model_process(const struct model *model, uint64_t id)
{
	static const struct process exited = { .id = PROCESS_EXITED,
					       .name = "(exited)",
					       .label = "(exited)" };

	return hash_table_find(&model->processes, id) ?: &exited;
}

bool model_selects(const struct model *model, const struct event *event)
{
	const struct card *card = model->cards[event->device];

	if (model->filter.device && !(card && card->selected))
		return false;
	return !filter_names_processes(&model->filter) ||
	       model_process(model, event->owner)->selected ||
	       (event->kind == EVENT_MOVE && model_process(model, event->actor)->selected);
}

uint64_t model_rate(const struct model *model, uint64_t count)
{
	unsigned __int128 scaled = (unsigned __int128)count * NSEC_PER_SEC;

	return model->tick_length ? scaled / model->tick_length : 0;
}

struct times account_times(const struct model *model, const struct account *account, bool whole)
{
	const struct counters *counters = whole ? &account->usage.total : &account->usage.recent;
	struct times times = { counters->gpu_ns, counters->delay_ns[DELAY_BLOCKED],
			       counters->delay_ns[DELAY_WAITING], counters->slowed_ns,
			       model->sees_stops ? counters->delay_ns[DELAY_STOPPED] :
						   TIME_UNKNOWN };
	const struct levels *now = &account->usage.now;
	struct slowdown slowdown;
	unsigned int step;

	if (!model->timed)
		return (struct times){ TIME_UNKNOWN, TIME_UNKNOWN, TIME_UNKNOWN, TIME_UNKNOWN,
				       TIME_UNKNOWN };
	if (has_unseen_work(account)) {
		times.gpu = TIME_UNKNOWN;
		if (whole ? account->rocm.suspected_ns : rocm_suspicion(account))
			times.slowed = TIME_UNKNOWN;
	} else if (whole && account->process->id != PROCESS_EXITED) {
		slowdown = pace_slowdown(&account->pace);
		times.slowed = slowdown_is_known(&slowdown) ? slowdown.ns : TIME_UNKNOWN;
	} else if (!whole && times.gpu && !times.slowed) {
		step = spill_step(now->resident, now->evicted);
		if (step && !pace_can_compare(&account->pace, step))
			times.slowed = TIME_UNKNOWN;
	}
	return times;
}

uint64_t times_lost(const struct times *times)
{
	if (times->blocked == TIME_UNKNOWN)
		return TIME_UNKNOWN;
	return times->blocked + times->waiting +
	       (times->slowed == TIME_UNKNOWN ? 0 : times->slowed) +
	       (times->stopped == TIME_UNKNOWN ? 0 : times->stopped);
}

uint64_t count_failed_calls(const struct counters *counters)
{
	uint64_t count = 0;

	for (size_t call = 0; call < CALLS; call++)
		count += counters->failed_calls[call];
	return count;
}
