// SPDX-License-Identifier: GPL-2.0-only
/* Cards, processes and cgroups, and the accounts that join them. */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "internal.h"

static const char *const stand_ins[] = {
	[PROCESS_KERNEL] = "(kernel)",
	[PROCESS_UNKNOWN] = "(unknown)",
	[PROCESS_EXITED] = "(exited)",
};

struct card *card_of(struct model *model, uint8_t index)
{
	struct card *card = model->cards[index];

	if (card)
		return card;
	card = model->cards[index] = calloc(1, sizeof(*card));
	if (card) {
		card->index = index;
		card->selected = filter_matches_device(&model->filter, index, 0, "");
		card->vram_total = card->vram_used = BYTES_UNKNOWN;
	}
	return card;
}

static void set_name(struct process *process, const char *name)
{
	escape_name(process->name, sizeof(process->name), name);
	snprintf(process->label, sizeof(process->label), process->pid ? "%s[%d]" : "%s",
		 process->name, process->pid);
}

static bool is_selected(const struct model *model, const struct process *process)
{
	const char *cgroup = process->group ? process->group->path : NULL;

	/* Only selected processes are folded into this one. */
	if (process->id == PROCESS_EXITED)
		return true;
	return filter_matches_process(&model->filter, process->pid, process->name, cgroup) ||
	       (process->has_program &&
		filter_matches_process(&model->filter, process->pid, process->comm, cgroup));
}

struct process *process_of(struct model *model, uint64_t id)
{
	struct process *process = hash_table_find(&model->processes, id);

	if (process)
		return process;
	process = hash_table_add(&model->processes, id, sizeof(*process));
	if (!process)
		return NULL;
	process->id = id;
	process->serial = ++model->serial;
	if (id > PROCESS_EXITED)
		process->pid = id & ((1U << PROCESS_PID_BITS) - 1);
	set_name(process, id > PROCESS_EXITED ? "?" : stand_ins[id]);
	process->selected = is_selected(model, process);
	return process;
}

struct group *group_of(struct model *model, uint64_t id)
{
	struct group *group = hash_table_find(&model->groups, id);

	if (!group && (group = hash_table_add(&model->groups, id, sizeof(*group))))
		group->id = id;
	return group;
}

struct group_account *group_account_of(struct group *group, struct card *card)
{
	struct group_account *account;

	if (!group || !card)
		return NULL;
	for (account = group->accounts; account; account = account->next)
		if (account->card == card)
			return account;
	account = calloc(1, sizeof(*account));
	if (!account)
		return NULL;
	account->group = group;
	account->card = card;
	account->limit = account->room = BYTES_UNKNOWN;
	account->next = group->accounts;
	return group->accounts = account;
}

struct account *account_of(struct model *model, uint64_t id, struct card *card)
{
	struct process *process = process_of(model, id);
	struct account *account;

	if (!process || !card)
		return NULL;
	for (account = process->accounts; account; account = account->next)
		if (account->card == card)
			return account;
	if (process->group && !group_account_of(process->group, card))
		return NULL;
	account = calloc(1, sizeof(*account));
	if (!account)
		return NULL;
	account->process = process;
	account->card = card;
	account->group = group_account_of(process->group, card);
	account->budget = account->limit = BYTES_UNKNOWN;
	account->next = process->accounts;
	return process->accounts = account;
}

size_t usages_of(struct account *account, struct usage *usages[USAGES_MAX])
{
	size_t count = 0;

	usages[count++] = &account->usage;
	if (account->process->selected) {
		usages[count++] = &account->card->usage;
		if (account->group)
			usages[count++] = &account->group->usage;
	}
	return count;
}

/* Applies @change to the card's and the cgroup's levels, for all that @process holds. */
static void share_levels(struct process *process,
			 void (*change)(struct usage *, const struct levels *))
{
	struct usage *usages[USAGES_MAX];

	for (struct account *account = process->accounts; account; account = account->next)
		for (size_t i = usages_of(account, usages); --i;)
			change(usages[i], &account->usage.now);
}

/* What a process holds goes with it. What it moved stays where it was counted. */
static int regroup(struct model *model, struct process *process, struct group *group)
{
	for (struct account *account = process->accounts; account; account = account->next)
		if (!group_account_of(group, account->card))
			return -ENOMEM;

	share_levels(process, usage_release);
	if (process->group)
		process->group->members--;
	process->group = group;
	group->members++;
	process->selected = is_selected(model, process);
	for (struct account *account = process->accounts; account; account = account->next)
		account->group = group_account_of(group, account->card);
	share_levels(process, usage_hold);
	return 0;
}

int apply_process(struct model *model, const struct event *event, const char *name)
{
	struct process *process = process_of(model, event->owner);
	struct group *group = group_of(model, event->id);

	if (!process || !group)
		return -ENOMEM;
	escape_name(process->comm, sizeof(process->comm), name);
	if (!process->has_program)
		set_name(process, name);
	process->running = true;
	process->sync = model->sync;
	return regroup(model, process, group);
}

int apply_program(struct model *model, const struct event *event, const char *name)
{
	struct process *process = hash_table_find(&model->processes, event->owner);

	if (!process || !process->group)
		return 0;
	process->has_program = true;
	set_name(process, name);
	return regroup(model, process, process->group);
}

int apply_cgroup(struct model *model, const struct event *event, const char *path)
{
	struct group *group = group_of(model, event->id);
	struct process *process;
	char escaped[PATH_MAX];
	int err = 0;

	if (!group)
		return -ENOMEM;
	group->removed = !path;
	/* A cgroup cannot be renamed. */
	if (!path || group->path)
		return 0;
	group->path = strdup(escape_text(escaped, sizeof(escaped), path));
	if (!group->path)
		return -ENOMEM;
	if (group->members)
		hash_table_for_each(process, &model->processes)
			if (!err && process->group == group)
				err = regroup(model, process, group);
	return err;
}
