// SPDX-License-Identifier: GPL-2.0-only
/* Lets go of exited processes and removed cgroups, so that memory stays flat. */
#include <errno.h>
#include <stdlib.h>

#include "internal.h"
#include "query.h"

static bool is_finished(const struct process *process)
{
	if (process->running || process->id <= PROCESS_EXITED)
		return false;
	for (const struct account *account = process->accounts; account; account = account->next)
		if (usage_is_current(&account->usage))
			return false;
	return true;
}

static uint64_t interest_in(const struct process *process)
{
	uint64_t bytes = 0;

	for (const struct account *account = process->accounts; account; account = account->next)
		bytes += account->usage.total.moved_bytes + account->usage.peak.resident +
			 account->usage.peak.evicted + account->usage.total.gpu_ns;
	return bytes;
}

static int by_interest(const void *left, const void *right)
{
	const struct process *a = *(struct process *const *)left;
	const struct process *b = *(struct process *const *)right;

	if (a->selected != b->selected)
		return b->selected - a->selected;
	return DESCENDING(interest_in(a), interest_in(b)) ?: DESCENDING(a->serial, b->serial);
}

/* Keeps the sum over the processes equal to the card's total. */
static int fold(struct model *model, const struct process *process)
{
	for (const struct account *account = process->accounts; account; account = account->next) {
		struct account *exited = account_of(model, PROCESS_EXITED, account->card);

		if (!exited)
			return -ENOMEM;
		counters_add(&exited->usage.total, &account->usage.total);
		counters_add(&exited->usage.at_tick, &account->usage.total);
	}
	return 0;
}

static bool has_expiring_side(void *value, void *context)
{
	const struct eviction_pair *pair = value;

	return pair->evictor->expiring || pair->victim->expiring;
}

static bool empty_expiring_process(void *value, void *everything)
{
	struct process *process = value;

	if (!process->expiring && !everything)
		return false;
	for (struct account *account = process->accounts, *next; account; account = next) {
		next = account->next;
		free(account);
	}
	if (process->group)
		process->group->members--;
	return true;
}

static bool empty_unused_group(void *value, void *everything)
{
	struct group *group = value;

	if (!everything && (group->members || (group->path && !group->removed)))
		return false;
	for (struct group_account *account = group->accounts, *next; account; account = next) {
		next = account->next;
		free(account);
	}
	free(group->path);
	return true;
}

static int expire_processes(struct model *model)
{
	struct process **finished = calloc(model->processes.count + 1, sizeof(*finished));
	struct process *process;
	size_t count = 0;
	int err = 0;

	if (!finished)
		return -ENOMEM;
	hash_table_for_each(process, &model->processes)
		if (is_finished(process))
			finished[count++] = process;

	if (count > model->exited_max) {
		qsort(finished, count, sizeof(*finished), by_interest);
		for (size_t i = model->exited_max; i < count && !err; i++) {
			err = finished[i]->selected ? fold(model, finished[i]) : 0;
			finished[i]->expiring = true;
		}
		hash_table_sweep(&model->pairs, has_expiring_side, NULL);
		hash_table_sweep(&model->processes, empty_expiring_process, NULL);
	}
	free(finished);
	return err;
}

int expire(struct model *model)
{
	int err = expire_processes(model);

	hash_table_sweep(&model->groups, empty_unused_group, NULL);
	return err;
}

void expire_everything(struct model *model)
{
	hash_table_free(&model->pairs);
	hash_table_sweep(&model->processes, empty_expiring_process, model);
	hash_table_sweep(&model->groups, empty_unused_group, model);
	hash_table_free(&model->processes);
	hash_table_free(&model->groups);
}
