// SPDX-License-Identifier: GPL-2.0-only
/* Judges why each account's evicted buffers are not in VRAM, and for how long. */
#include <sys/param.h>

#include "internal.h"

/* The series leaves up to 3% of VRAM free on purpose. */
#define SLACK_PERCENT 4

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
	if (!*bytes || card->vram_total == BYTES_UNKNOWN || card->vram_used == BYTES_UNKNOWN)
		return WAIT_NONE;
	slack = card->vram_total / 100 * SLACK_PERCENT;
	free = card->vram_total - MIN(card->vram_used, card->vram_total);
	space = MIN(free, room);
	if (space > slack && evicted_bytes_that_fit(account, space - slack)) {
		*bytes = MIN(evicted_bytes_that_fit(account, space), space);
		return WAIT_STRANDED;
	}
	return room <= free ? WAIT_LIMITED : WAIT_FULL;
}

static void judge_wait(struct account *account, uint64_t now)
{
	uint64_t bytes;
	enum wait wait = classify(account, &bytes);
	struct wait_period *longest = &account->longest[wait];

	if (wait != account->wait) {
		account->wait = wait;
		account->wait_start = now;
		account->wait_most = 0;
	}
	account->wait_bytes = wait ? bytes : 0;
	account->wait_most = MAX(account->wait_most, account->wait_bytes);
	if (wait && now - account->wait_start >= longest->ns)
		*longest = (struct wait_period){ now - account->wait_start, account->wait_most };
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
