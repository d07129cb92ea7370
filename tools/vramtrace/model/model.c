// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdlib.h>
#include <sys/param.h>

#include "internal.h"

#define BUFFER_SIZE_MAX (1ULL << (SIZE_ORDERS - 1))

static bool is_valid(const struct event *event, const char *text)
{
	if (event->time > TIME_MAX || event->from >= PLACES || event->to >= PLACES ||
	    event->wanted >= PLACES)
		return false;

	switch (event->kind) {
	case EVENT_MOVE:
		return event->cause < CAUSES && event->bytes <= BUFFER_SIZE_MAX;
	case EVENT_REFUSED:
		return event->cause < REFUSALS && event->bytes <= BUFFER_SIZE_MAX;
	case EVENT_BUFFER:
	case EVENT_DESTROY:
	case EVENT_PRIORITY:
		return event->bytes <= BUFFER_SIZE_MAX;
	case EVENT_LOST:
		return event->cause < CAUSES;
	case EVENT_CLIENT:
		return event->cause < STATES;
	case EVENT_JOB:
		return event->cause < ENGINES && event->value <= SPAN_MAX &&
		       event->bytes <= SPAN_MAX;
	case EVENT_DELAY:
		return event->cause < DELAYS &&
		       (event->cause != DELAY_STOPPED || event->priority < CAUSES) &&
		       event->value <= SPAN_MAX && event->bytes <= SPAN_MAX;
	case EVENT_FAILURE:
		return event->cause < CALLS;
	case EVENT_BUDGET:
		return event->cause < ACTIVITIES;
	case EVENT_PROCESS:
	case EVENT_PROGRAM:
		return text && event->owner > PROCESS_EXITED;
	case EVENT_DEVICE:
		return text;
	default:
		return event->kind > 0 && event->kind < EVENT_KINDS;
	}
}

static int apply_device(struct model *model, const struct event *event, const char *address)
{
	struct card *card = card_of(model, event->device);

	if (!card)
		return -ENOMEM;
	escape_text(card->address, sizeof(card->address), address);
	card->selected =
		filter_matches_device(&model->filter, card->index, event->id, card->address);
	card->is_apu = event->flags & FLAG_APU;
	card->vram_total = event->bytes;
	card->vram_used = event->value;
	judge_waits(model);
	return 0;
}

static int apply_budget(struct model *model, const struct event *event)
{
	struct account *account = account_of(model, event->owner, card_of(model, event->device));

	if (!account)
		return -ENOMEM;
	rocm_advance(account, model->now);
	/* Nobody can keep more than there is, whatever the kernel promises. */
	account->budget = MIN(event->bytes, account->card->vram_total);
	account->activity = event->cause;
	return 0;
}

static int apply_limit(struct model *model, const struct event *event)
{
	struct group_account *account =
		group_account_of(group_of(model, event->id), card_of(model, event->device));

	if (!account)
		return -ENOMEM;
	account->limit = event->bytes;
	account->room = event->value;
	return 0;
}

static void apply_exit(struct model *model, const struct event *event)
{
	struct process *process = hash_table_find(&model->processes, event->owner);

	if (process)
		process->running = false;
}

static void end_sync(struct model *model)
{
	struct process *process;

	destroy_unannounced_buffers(model);
	hash_table_for_each(process, &model->processes)
		process->running &= process->sync == model->sync;
}

static void tick_pair(struct eviction_pair *pair)
{
	const struct eviction_totals *total = &pair->total, *before = &pair->at_tick;

	pair->recent.evictions = total->evictions - before->evictions;
	pair->recent.bytes = total->bytes - before->bytes;
	pair->recent.pingpong_bytes = total->pingpong_bytes - before->pingpong_bytes;
	pair->at_tick = *total;
}

static int apply_tick(struct model *model)
{
	struct eviction_pair *pair;
	struct process *process;
	struct group *group;

	model->tick_length = model->now - model->tick_time;
	model->tick_time = model->now;
	count_slowdowns(model);
	for (size_t i = 0; i < CARDS_MAX; i++)
		if (model->cards[i])
			usage_tick(&model->cards[i]->usage);
	hash_table_for_each(process, &model->processes)
		for (struct account *each = process->accounts; each; each = each->next)
			usage_tick(&each->usage);
	hash_table_for_each(group, &model->groups)
		for (struct group_account *each = group->accounts; each; each = each->next)
			usage_tick(&each->usage);
	hash_table_for_each(pair, &model->pairs)
		tick_pair(pair);
	judge_waits(model);
	return expire(model);
}

int model_apply(struct model *model, const struct event *event, const char *text)
{
	struct buffer *buffer;

	if (!is_valid(event, text))
		return -EINVAL;
	model->now = MAX(model->now, event->time);
	model->last_pingpong_bytes = model->last_delay_ns = 0;
	model->events++;

	switch (event->kind) {
	case EVENT_MOVE:
		return apply_move(model, event);
	case EVENT_BUFFER:
	case EVENT_PRIORITY:
		return apply_buffer(model, event, &buffer);
	case EVENT_DESTROY:
		return apply_destroy(model, event);
	case EVENT_REFUSED:
		return apply_refusal(model, event);
	case EVENT_PROCESS:
		return apply_process(model, event, text);
	case EVENT_PROGRAM:
		return apply_program(model, event, text);
	case EVENT_JOB:
		return apply_job(model, event);
	case EVENT_DELAY:
		return apply_delay(model, event);
	case EVENT_FAILURE:
		return apply_failure(model, event);
	case EVENT_EXIT:
		apply_exit(model, event);
		return 0;
	case EVENT_CGROUP:
		return apply_cgroup(model, event, text);
	case EVENT_DEVICE:
		return apply_device(model, event, text);
	case EVENT_BUDGET:
		return apply_budget(model, event);
	case EVENT_LIMIT:
		return apply_limit(model, event);
	case EVENT_LOST:
		return apply_lost(model, event);
	case EVENT_SYNC_BEGIN:
		model->sync++;
		return 0;
	case EVENT_SYNC_END:
		end_sync(model);
		return 0;
	case EVENT_TICK:
		return apply_tick(model);
	default:
		return 0;
	}
}

void model_free(struct model *model)
{
	hash_table_free(&model->buffers);
	expire_everything(model);
	for (size_t i = 0; i < CARDS_MAX; i++) {
		free(model->cards[i]);
		model->cards[i] = NULL;
	}
}
