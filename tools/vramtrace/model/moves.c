// SPDX-License-Identifier: GPL-2.0-only
/*
 * Counts moves, and decides which are ping-pong: movement that undoes other
 * movement within the window. That is
 *
 *  - an eviction, as far as the victim's owner lately evicted as many bytes of
 *    the evictor's, since rivals may trade different buffers each time;
 *  - the departure of a buffer that was lately copied into VRAM; and
 *  - a copy into the room that one of those made.
 *
 * An eviction and a later return to free VRAM is none of these.
 */
#include <errno.h>
#include <sys/param.h>

#include "internal.h"
#include "query.h"

#define SERIAL_BITS 28
/* One exchange, as when a game starts beside a desktop, is how memory gets shared out. */
#define LASTING_ROUNDS 4
#define LASTING_SPAN (2 * NSEC_PER_SEC) /* after which one round less is enough */
#define ROUND_PAUSE (500 * NSEC_PER_MSEC)

/* With a small BAR, a buffer can be evicted from VRAM's visible part to the rest. */
static bool is_eviction(const struct event *event)
{
	return event->from == PLACE_VRAM && event->cause == CAUSE_EVICT;
}

static uint64_t copied_bytes(const struct event *event)
{
	return event->flags & FLAG_COPIED ? event->bytes : 0;
}

/* Counts @times moves like @event, of event->bytes in all. */
static void count_moves(struct account *owner, const struct event *event, uint64_t times,
			uint64_t pingpong)
{
	uint64_t bytes = copied_bytes(event), copies = event->flags & FLAG_COPIED ? times : 0;
	struct usage *usages[USAGES_MAX];

	for (size_t i = usages_of(owner, usages); i--;) {
		struct counters *total = &usages[i]->total;

		total->moved_bytes += bytes;
		total->moves += copies;
		total->pingpong_bytes += pingpong;
		total->bytes_by_cause[event->cause] += bytes;
		total->moves_by_cause[event->cause] += copies;
		if (enters_vram(event))
			total->in_bytes += bytes;
		if (leaves_vram(event)) {
			total->out_bytes += bytes;
			total->departures_by_cause[event->cause] += times;
			if (event->cause == CAUSE_EVICT || event->cause == CAUSE_CGROUP)
				total->evictions += times;
		}
		if (event->flags & FLAG_LIMITED)
			total->limit_spills += times;
	}
}

uint64_t pair_key(const struct process *evictor, const struct process *victim,
		  const struct card *card)
{
	uint64_t low = victim->serial & ((1U << SERIAL_BITS) - 1);

	return (evictor->serial << SERIAL_BITS | low) << 8 | card->index;
}

static bool is_in_bout(const struct model *model, const struct eviction_pair *pair)
{
	return pair && pair->rounds && model->now - pair->last_pingpong <= model->window;
}

static void note_pingpong(struct model *model, struct eviction_pair *pair)
{
	const struct eviction_pair *reverse = model_reverse(model, pair);
	uint64_t rounds, start;

	if (!is_in_bout(model, pair)) {
		pair->bout_start = model->now;
		pair->rounds = 0;
	}
	if (!pair->rounds || model->now - pair->last_pingpong >= ROUND_PAUSE ||
	    (reverse && reverse->last_pingpong >= pair->last_pingpong))
		pair->rounds++;
	pair->last_pingpong = model->now;

	rounds = pair->rounds;
	start = pair->bout_start;
	if (reverse != pair && is_in_bout(model, reverse)) {
		rounds += reverse->rounds;
		start = MIN(start, reverse->bout_start);
	}
	if (rounds + (model->now - start >= LASTING_SPAN) < LASTING_ROUNDS)
		return;
	if (!pair->lasting)
		pair->lasting_from = start;
	pair->lasting = true;
	pair->lasting_until = model->now;
}

static int count_evictions(struct model *model, struct account *evictor, struct account *victim,
			   const struct eviction_totals *evicted)
{
	uint64_t key = pair_key(evictor->process, victim->process, victim->card);
	struct eviction_pair *pair = hash_table_find(&model->pairs, key);

	if (!pair) {
		if (model->pairs.count >= EVICTION_PAIRS_MAX)
			return 0;
		pair = hash_table_add(&model->pairs, key, sizeof(*pair));
		if (!pair)
			return -ENOMEM;
		pair->evictor = evictor->process;
		pair->victim = victim->process;
		pair->card = victim->card;
	}
	if (evicted->pingpong_bytes)
		note_pingpong(model, pair);
	pair->total.evictions += evicted->evictions;
	pair->total.bytes += evicted->bytes;
	pair->total.pingpong_bytes += evicted->pingpong_bytes;
	byte_window_add(&pair->recent_evictions, model->now, model->window, evicted->bytes);
	return 0;
}

static uint64_t departure_pingpong(struct model *model, const struct event *event,
				   const struct buffer *buffer, struct account *owner,
				   struct account *actor)
{
	uint64_t bytes = copied_bytes(event), answered = 0;
	struct eviction_pair *reverse = NULL;

	if (event->cause == CAUSE_SUSPEND)
		return 0;
	if (is_eviction(event) && actor != owner)
		reverse = hash_table_find(&model->pairs,
					  pair_key(owner->process, actor->process, owner->card));
	if (reverse)
		answered = byte_window_take(&reverse->recent_evictions, model->now, model->window,
					    bytes);
	if (buffer->came_back && model->now - buffer->came_back_at <= model->window)
		return bytes;
	return answered;
}

static int judge_move(struct model *model, const struct event *event, struct buffer *buffer,
		      struct account *owner, struct account *actor)
{
	struct eviction_totals evicted = { .evictions = 1, .bytes = copied_bytes(event) };

	if (leaves_vram(event) || is_eviction(event)) {
		evicted.pingpong_bytes = departure_pingpong(model, event, buffer, owner, actor);
		model->last_pingpong_bytes = evicted.pingpong_bytes;
		buffer->came_back = false;
		if (is_eviction(event))
			byte_window_add(&actor->cleared, model->now, model->window,
					evicted.pingpong_bytes);
		if (is_eviction(event) || evicted.pingpong_bytes)
			return count_evictions(model, actor, owner, &evicted);
	} else if (event->to == PLACE_VRAM) {
		uint64_t room =
			byte_window_take(&actor->cleared, model->now, model->window, event->bytes);

		model->last_pingpong_bytes = MIN(room, evicted.bytes);
		buffer->came_back = evicted.bytes;
		buffer->came_back_at = model->now;
		/* Buffers that are on their way back are not stranded. */
		if (evicted.bytes && owner->wait == WAIT_STRANDED)
			owner->wait_start = model->now;
	}
	return 0;
}

int apply_move(struct model *model, const struct event *event)
{
	struct card *card = card_of(model, event->device);
	struct account *owner = account_of(model, event->owner, card);
	struct account *actor = account_of(model, event->actor, card);
	struct usage *usages[USAGES_MAX];
	struct buffer *buffer;
	int err;

	if (!owner || !actor)
		return -ENOMEM;
	err = apply_buffer(model, event, &buffer) ?: judge_move(model, event, buffer, owner, actor);
	if (err)
		return err;

	count_moves(owner, event, 1, model->last_pingpong_bytes);
	if (!(event->flags & FLAG_COPIED))
		return 0;
	buffer->moves++;
	buffer->moved_for = event->actor;
	buffer->moved_by = event->cause;
	buffer->moved_bytes += event->bytes;
	buffer->pingpong_bytes += model->last_pingpong_bytes;
	if (event->flags & FLAG_SUBMISSION)
		for (size_t i = usages_of(actor, usages); i--;)
			usages[i]->total.stall_ns += event->value;
	return 0;
}

/* The order of lost moves is lost with them, so none of them counts as ping-pong. */
int apply_lost(struct model *model, const struct event *event)
{
	struct eviction_totals evicted = { .evictions = event->value,
					   .bytes = copied_bytes(event) };
	struct account *owner, *actor;

	model->lost_events += event->value;
	if (event->to == PLACE_UNSET)
		return 0;
	owner = account_of(model, event->owner, card_of(model, event->device));
	actor = account_of(model, event->actor, card_of(model, event->device));
	if (!owner || !actor)
		return -ENOMEM;
	count_moves(owner, event, event->value, 0);
	return is_eviction(event) ? count_evictions(model, actor, owner, &evicted) : 0;
}

static void note_limit(struct account *account)
{
	if (account->group && account->group->limit < BYTES_UNLIMITED)
		account->limit = account->group->limit;
}

int apply_refusal(struct model *model, const struct event *event)
{
	struct account *owner = account_of(model, event->owner, card_of(model, event->device));
	struct usage *usages[USAGES_MAX];

	if (!owner)
		return -ENOMEM;
	for (size_t i = usages_of(owner, usages); i--;)
		usages[i]->total.refusals[event->cause]++;
	if (event->cause == REFUSAL_LIMIT)
		note_limit(owner);
	return 0;
}

int apply_destroy(struct model *model, const struct event *event)
{
	struct usage *usages[USAGES_MAX];
	struct account *owner;

	destroy_buffer(model, event->id);
	if (!(event->flags & FLAG_LIMITED))
		return 0;
	owner = account_of(model, event->owner, card_of(model, event->device));
	if (!owner)
		return -ENOMEM;
	for (size_t i = usages_of(owner, usages); i--;)
		usages[i]->total.limit_failures++;
	return 0;
}
