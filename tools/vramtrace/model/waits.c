// SPDX-License-Identifier: GPL-2.0-only
/* Judges why each account's evicted buffers are not in VRAM, and for how long. */
#include <sys/param.h>

#include "internal.h"

/* Some VRAM stays free on purpose, or in gaps. On a small card that is more than its share. */
#define SLACK_PERCENT 4
#define SLACK_MIN (8 * MIB)

/* Sizes are known to a power of two, and rounded up: in doubt, a buffer does not fit. */
static uint64_t evicted_bytes_that_fit(const struct account *account, uint64_t space)
{
	uint64_t bytes = 0;

	for (unsigned int order = 0; order < SIZE_ORDERS && 1ULL << order <= space; order++)
		bytes += account->evicted_by_order[order];
	return bytes;
}

static enum wait classify(const struct account *account, uint64_t *bytes)
{
	uint64_t room = account->group ? account->group->room : BYTES_UNKNOWN;
	const struct card *card = account->card;
	uint64_t slack, free, space;

	*bytes = account->usage.now.evicted;
	if (!*bytes || card->is_apu || card->vram_total == BYTES_UNKNOWN ||
	    card->vram_used == BYTES_UNKNOWN)
		return WAIT_NONE;
	slack = MAX(card->vram_total / 100 * SLACK_PERCENT, SLACK_MIN);
	free = card->vram_total - MIN(card->vram_used, card->vram_total);
	space = MIN(free, room);
	if (space > slack && evicted_bytes_that_fit(account, space - slack)) {
		*bytes = MIN(evicted_bytes_that_fit(account, space), space);
		return WAIT_STRANDED;
	}
	return room <= free ? WAIT_LIMITED : WAIT_FULL;
}

/* Among waits that are too long, the size counts: a few KiB for minutes must not hide a game's. */
static bool is_worse(const struct wait_period *a, const struct wait_period *b)
{
	if (MIN(a->ns, b->ns) >= WAIT_TOO_LONG && a->bytes != b->bytes)
		return a->bytes > b->bytes;
	return a->ns >= b->ns;
}

static void judge_wait(struct account *account, uint64_t now)
{
	uint64_t bytes;
	enum wait wait = classify(account, &bytes);
	struct wait_period period;

	if (wait != account->wait) {
		account->wait = wait;
		account->wait_start = now;
		account->wait_most = 0;
	}
	account->wait_bytes = wait ? bytes : 0;
	account->wait_most = MAX(account->wait_most, account->wait_bytes);
	period = (struct wait_period){ now - account->wait_start, account->wait_most };
	if (wait && is_worse(&period, &account->longest[wait]))
		account->longest[wait] = period;
	if (wait == WAIT_LIMITED)
		account->limit = account->group->limit;
}

void judge_waits(struct model *model)
{
	struct process *process;

	hash_table_for_each(process, &model->processes)
		for (struct account *account = process->accounts; account; account = account->next)
			judge_wait(account, model->now);
}
