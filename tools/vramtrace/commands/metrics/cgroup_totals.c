// SPDX-License-Identifier: GPL-2.0-only
#include "cgroup_totals.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "lib/cgroup.h"
#include "lib/dmem.h"
#include "vramtrace/model/query.h"

/* The work on one card. */
struct update {
	struct cgroup_totals *totals;
	const struct model *model;
	const struct card *card;
	bool is_new_tick;
	int err;
};

/* Returns the entry, or NULL and in @at the place for it. */
static struct cgroup_entry *find(const struct update *update, const char *cgroup, size_t *at)
{
	size_t end = update->totals->count;

	for (*at = 0; *at < end;) {
		size_t middle = (*at + end) / 2;
		struct cgroup_entry *entry = update->totals->entries[middle];
		int order = entry->card->index - update->card->index ?:
								       strcmp(entry->cgroup, cgroup);

		if (!order)
			return entry;
		if (order < 0)
			*at = middle + 1;
		else
			end = middle;
	}
	return NULL;
}

static bool is_wanted(const struct update *update, const char *cgroup)
{
	return strcmp(cgroup, "/") != 0 &&
	       filter_matches_process(&update->model->filter, 0, "", cgroup);
}

/* NULL for a cgroup that gets no entry. */
static struct cgroup_entry *find_or_add(struct update *update, const char *cgroup)
{
	struct cgroup_totals *totals = update->totals;
	size_t at;
	struct cgroup_entry *entry = find(update, cgroup, &at);

	if (entry || !is_wanted(update, cgroup))
		return entry;
	if (totals->count == CGROUP_TOTALS_MAX) {
		totals->overflowed = true;
		return NULL;
	}

	entry = malloc(sizeof(*entry) + strlen(cgroup) + 1);
	if (!entry) {
		update->err = -ENOMEM;
		return NULL;
	}
	*entry = (struct cgroup_entry){
		.cgroup = memcpy(entry + 1, cgroup, strlen(cgroup) + 1),
		.card = update->card,
		.absences = 1,
		.limit = BYTES_UNLIMITED,
	};
	for (size_t i = totals->count++; i > at; i--)
		totals->entries[i] = totals->entries[i - 1];
	totals->entries[at] = entry;
	return entry;
}

static void add_counters(struct counters *total, const struct counters *more)
{
	total->moved_bytes += more->moved_bytes;
	total->pingpong_bytes += more->pingpong_bytes;
	total->limit_spills += more->limit_spills;
	total->limit_failures += more->limit_failures;
	total->gpu_ns += more->gpu_ns;
	total->slowed_ns += more->slowed_ns;
	for (int delay = 0; delay < DELAYS; delay++)
		total->delay_ns[delay] += more->delay_ns[delay];
	for (int call = 0; call < CALLS; call++)
		total->failed_calls[call] += more->failed_calls[call];
	for (int cause = 0; cause < CAUSES; cause++)
		total->departures_by_cause[cause] += more->departures_by_cause[cause];
}

static bool has_news(const struct usage *usage)
{
	static const struct counters nothing;

	return memcmp(&usage->recent, &nothing, sizeof(nothing)) != 0;
}

static void add_upwards(struct update *update, const struct group *group, const struct usage *usage,
			uint64_t stranded)
{
	/* Shared buffers may outlive a cgroup, and must not keep its series alive. */
	bool may_add = has_news(usage) || (usage->now.buffers && !group->removed);
	char name[ESCAPED_SIZE(PATH_MAX)];
	size_t at;

	snprintf(name, sizeof(name), "%s", group->path);
	do {
		struct cgroup_entry *entry = may_add ? find_or_add(update, name) :
						       find(update, name, &at);

		if (!entry)
			continue;
		if (update->is_new_tick)
			add_counters(&entry->total, &usage->recent);
		entry->resident += usage->now.resident;
		entry->evicted += usage->now.evicted;
		entry->stranded += stranded;
	} while (cgroup_to_parent(name));
}

/* Not through model_group_accounts(), which leaves out a removed cgroup's last moves. */
static void add_groups(struct update *update)
{
	const struct group *group;

	hash_table_for_each(group, &update->model->groups)
		for (const struct group_account *each = group->accounts; each; each = each->next)
			if (group->path && each->card == update->card)
				add_upwards(update, group, &each->usage, 0);
}

static void add_stranded(struct update *update)
{
	static const struct usage nothing;
	struct list list = {};

	update->err = model_accounts(update->model, update->card, &list) ?: update->err;
	for (size_t i = 0; i < list.count; i++) {
		const struct account *account = list.items[i];
		const struct group *group = account->process->group;

		if (account->wait != WAIT_STRANDED)
			continue;
		update->totals->stranded[update->card->index] += account->wait_bytes;
		if (group && group->path)
			add_upwards(update, group, &nothing, account->wait_bytes);
	}
	free(list.items);
}

/* The kernel's own figure replaces the model's, since that is what the limit applies to. */
static int read_cgroup(const char *raw_name, const char *dir, void *context)
{
	struct update *update = context;
	char name[ESCAPED_SIZE(PATH_MAX)];
	struct cgroup_entry *entry;
	struct dmem_state dmem;
	bool charged = !dmem_read_state(dir, update->card->address, &dmem);
	size_t at;

	escape_text(name, sizeof(name), raw_name);
	if (charged && (dmem.current || dmem.max < BYTES_UNLIMITED || dmem_protection(&dmem)))
		entry = find_or_add(update, name);
	else
		entry = find(update, name, &at);
	if (!entry)
		return 0;

	entry->absences = 0;
	if (charged) {
		entry->resident = dmem.current;
		entry->limit = MIN(dmem.max, BYTES_UNLIMITED);
		entry->protection = MIN(dmem_protection(&dmem), update->card->vram_total);
	}
	return 0;
}

static void start_update(struct cgroup_totals *totals)
{
	totals->overflowed = false;
	memset(totals->stranded, 0, sizeof(totals->stranded));
	for (size_t i = 0; i < totals->count; i++) {
		struct cgroup_entry *entry = totals->entries[i];

		entry->absences++;
		entry->resident = entry->evicted = entry->stranded = entry->protection = 0;
		entry->limit = BYTES_UNLIMITED;
	}
}

/* The processes that wait all count on the same free VRAM. */
static uint64_t within_free(uint64_t bytes, const struct card *card)
{
	if (card->vram_total == BYTES_UNKNOWN || card->vram_used == BYTES_UNKNOWN)
		return bytes;
	return MIN(bytes, card->vram_total - MIN(card->vram_used, card->vram_total));
}

static void finish_update(struct cgroup_totals *totals)
{
	size_t kept = 0;

	for (size_t i = 0; i < totals->count; i++) {
		struct cgroup_entry *entry = totals->entries[i];

		entry->stranded = within_free(entry->stranded, entry->card);
		if (entry->absences > CGROUP_TOTALS_GRACE)
			free(entry);
		else
			totals->entries[kept++] = entry;
	}
	totals->count = kept;
}

int cgroup_totals_update(struct cgroup_totals *totals, const struct model *model, const char *mount)
{
	struct update update = {
		.totals = totals,
		.model = model,
		.is_new_tick = model->tick_time != totals->counted_tick,
	};

	totals->counted_tick = model->tick_time;
	start_update(totals);
	model_for_each_card(update.card, model) {
		uint64_t *stranded = &totals->stranded[update.card->index];

		add_groups(&update);
		add_stranded(&update);
		*stranded = within_free(*stranded, update.card);
		update.err = cgroup_walk(mount, "/", read_cgroup, &update) ?: update.err;
	}
	finish_update(totals);
	return update.err;
}

void cgroup_totals_free(struct cgroup_totals *totals)
{
	for (size_t i = 0; i < totals->count; i++)
		free(totals->entries[i]);
	*totals = (struct cgroup_totals){};
}
