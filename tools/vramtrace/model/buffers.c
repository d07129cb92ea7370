// SPDX-License-Identifier: GPL-2.0-only
/* The buffers, and the levels that are their sums. */
#include <errno.h>

#include "internal.h"

static unsigned int order_of(uint64_t size)
{
	return size > 1 ? 64 - __builtin_clzll(size - 1) : 0;
}

static struct levels levels_of(const struct buffer *buffer)
{
	struct levels levels = { .buffers = 1 };

	if (buffer->evicted)
		levels.evicted = buffer->size;
	else if (buffer->place == PLACE_VRAM)
		levels.resident = buffer->size;
	else if (buffer->place == PLACE_GTT || buffer->place == PLACE_SYSTEM)
		levels.gtt = buffer->size;
	return levels;
}

static void hold(struct account *account, const struct buffer *buffer)
{
	struct levels levels = levels_of(buffer);
	struct usage *usages[USAGES_MAX];

	for (size_t i = usages_of(account, usages); i--;)
		usage_hold(usages[i], &levels);
	account->evicted_by_order[order_of(buffer->size)] += levels.evicted;
}

static void release(struct model *model, const struct buffer *buffer)
{
	/* Cannot fail: an account stays for as long as it holds a buffer. */
	struct account *account = account_of(model, buffer->owner, model->cards[buffer->card]);
	struct levels levels = levels_of(buffer);
	struct usage *usages[USAGES_MAX];

	rocm_advance(account, model->now);
	for (size_t i = usages_of(account, usages); i--;)
		usage_release(usages[i], &levels);
	account->evicted_by_order[order_of(buffer->size)] -= levels.evicted;
}

/* Each event carries the buffer's whole state, so one that was missed does no lasting harm. */
int apply_buffer(struct model *model, const struct event *event, struct buffer **result)
{
	struct account *account = account_of(model, event->owner, card_of(model, event->device));
	struct buffer *buffer = hash_table_find(&model->buffers, event->id);

	if (!account)
		return -ENOMEM;
	if (buffer)
		release(model, buffer);
	else if (!(buffer = hash_table_add(&model->buffers, event->id, sizeof(*buffer))))
		return -ENOMEM;

	buffer->id = event->id;
	buffer->owner = event->owner;
	buffer->size = event->bytes;
	buffer->card = event->device;
	buffer->place = event->to;
	buffer->wanted = event->wanted;
	/* On an APU, GTT is the same memory as VRAM, and amdgpu uses both by design. */
	buffer->evicted = event->flags & FLAG_EVICTED &&
			  !(account->card->is_apu && event->to == PLACE_GTT);
	buffer->has_priority = event->flags & FLAG_PRIORITY;
	buffer->priority = event->priority;
	buffer->sync = model->sync;
	if (event->flags & FLAG_ROCM)
		rocm_begin(account, model->now);
	rocm_advance(account, model->now);
	hold(account, buffer);
	*result = buffer;
	return 0;
}

static void remember_if_worst(struct model *model, const struct buffer *buffer)
{
	const struct process *owner = hash_table_find(&model->processes, buffer->owner);
	struct buffer *least = model->worst_destroyed;

	if (!buffer->moved_bytes || !owner->selected || !model->cards[buffer->card]->selected)
		return;
	for (size_t i = 1; i < WORST_BUFFERS; i++)
		if (model->worst_destroyed[i].moved_bytes < least->moved_bytes)
			least = &model->worst_destroyed[i];
	if (buffer->moved_bytes > least->moved_bytes)
		*least = *buffer;
}

static void retire(struct model *model, const struct buffer *buffer)
{
	remember_if_worst(model, buffer);
	release(model, buffer);
}

void destroy_buffer(struct model *model, uint64_t id)
{
	const struct buffer *buffer = hash_table_find(&model->buffers, id);

	if (buffer) {
		retire(model, buffer);
		hash_table_remove(&model->buffers, id);
	}
}

static bool retire_if_unannounced(void *value, void *context)
{
	const struct buffer *buffer = value;
	struct model *model = context;

	if (buffer->sync == model->sync)
		return false;
	retire(model, buffer);
	return true;
}

void destroy_unannounced_buffers(struct model *model)
{
	hash_table_sweep(&model->buffers, retire_if_unannounced, model);
}
