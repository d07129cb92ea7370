// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>
#include <sys/param.h>

#include "lib/must.h"
#include "vramtrace/model/names.h"
#include "top.h"

const struct order_choice first_orders[PANELS] = {
	[PANEL_PROCESSES] = { .column = 1 },
	[PANEL_CGROUPS] = { .column = 1 },
	[PANEL_EVICTION_PAIRS] = { .column = 3 },
	[PANEL_BUFFERS] = { .column = 6 },
};

static void add_rates(struct text_table *table, const struct model *model,
		      const struct counters *recent)
{
	text_table_add_size(table, model_rate(model, recent->in_bytes));
	text_table_add_size(table, model_rate(model, recent->out_bytes));
	text_table_add_size(table, model_rate(model, recent->pingpong_bytes));
}

static void add_times(struct text_table *table, const struct model *model,
		      const struct account *account)
{
	struct times rates = recent_time_rates(model, account);

	text_table_add(table, rates.gpu, "%s", load_text(rates.gpu, NSEC_PER_SEC).text);
	text_table_add(table, times_lost(&rates), "%s", lost_text(&rates).text);
}

static const char *state_of(const struct account *account)
{
	if (account->wait == WAIT_STRANDED || account->wait == WAIT_LIMITED)
		return account->wait == WAIT_STRANDED ? "stranded" : "limited";
	if (!account->process->pid)
		return "";
	return account->process->running ? activity_names[account->activity] : "exited";
}

static struct text_table current_processes(const struct model *model, const struct list *accounts)
{
	static const struct column columns[] = {
		{ .title = "PROCESS", .is_text = true },
		{ .title = "RESIDENT" },
		{ .title = "EVICTED" },
		{ .title = "BUDGET", .spare = 1 },
		{ .title = "IN/s", .spare = 2 },
		{ .title = "OUT/s", .spare = 2 },
		{ .title = "PING-PONG/s" },
		{ .title = "LOAD" },
		{ .title = "LOST/s" },
		{ .title = "STATE", .is_text = true, .spare = 3 },
		{ .title = "CGROUP", .is_text = true, .spare = 4 },
		{},
	};
	struct text_table table = { .columns = columns };
	const struct account *account;

	list_for_each_entry(account, accounts) {
		if (!usage_is_current(&account->usage))
			continue;
		text_table_add_row(&table, account->usage.recent.pingpong_bytes);
		text_table_add_text(&table, account->process->label);
		text_table_add_size(&table, account->usage.now.resident);
		text_table_add_size(&table, account->usage.now.evicted);
		if (account->process->pid)
			text_table_add_size(&table, account->budget);
		else
			text_table_add_text(&table, "");
		add_rates(&table, model, &account->usage.recent);
		add_times(&table, model, account);
		text_table_add_text(&table, state_of(account));
		text_table_add_text(&table, cgroup_text(account->process));
	}
	return table;
}

/* Its processes' budgets may each include the same free space, which counts once. */
static uint64_t budget_of(const struct group_account *group, const struct list *accounts)
{
	uint64_t kept = 0, most_spare = 0;
	const struct account *account;
	bool known = false;

	list_for_each_entry(account, accounts) {
		uint64_t resident = account->usage.now.resident;

		if (account->group != group || !account->usage.now.buffers ||
		    account->budget == BYTES_UNKNOWN)
			continue;
		known = true;
		kept += MIN(account->budget, resident);
		most_spare = MAX(most_spare, account->budget - MIN(account->budget, resident));
	}
	return known ? MIN(kept + most_spare, group->card->vram_total) : BYTES_UNKNOWN;
}

static struct text_table current_cgroups(const struct model *model, const struct card *card,
					 const struct list *accounts)
{
	static const struct column columns[] = {
		{ .title = "CGROUP", .is_text = true },
		{ .title = "RESIDENT" },
		{ .title = "EVICTED" },
		{ .title = "BUDGET", .spare = 1 },
		{ .title = "IN/s", .spare = 2 },
		{ .title = "OUT/s", .spare = 2 },
		{ .title = "PING-PONG/s" },
		{ .title = "LIMIT", .spare = 3 },
		{},
	};
	struct text_table table = { .columns = columns };
	const struct group_account *group;
	struct list groups;

	need_memory(model_group_accounts(model, card, &groups));
	list_for_each_entry(group, &groups) {
		if (!usage_is_current(&group->usage))
			continue;
		text_table_add_row(&table, group->usage.recent.pingpong_bytes);
		text_table_add_text(&table, group->group->path);
		text_table_add_size(&table, group->usage.now.resident);
		text_table_add_size(&table, group->usage.now.evicted);
		text_table_add_size(&table, budget_of(group, accounts));
		add_rates(&table, model, &group->usage.recent);
		/* Without a dmem.max anywhere above it, nothing limits it. */
		if (group->limit >= BYTES_UNLIMITED)
			text_table_add_text(&table, "none");
		else
			text_table_add_size(&table, group->limit);
	}
	free(groups.items);
	return table;
}

static struct history *history_of(struct top *top, const struct card *card)
{
	if (!top->histories[card->index])
		top->histories[card->index] = must(calloc(1, sizeof(struct history)));
	return top->histories[card->index];
}

void top_extend_histories(struct top *top, const struct model *model)
{
	const struct card *card;

	model_for_each_card(card, model) {
		struct history *history = history_of(top, card);

		memmove(history->samples, history->samples + 1,
			sizeof(history->samples) - sizeof(history->samples[0]));
		history->samples[HISTORY - 1].moved =
			model_rate(model, card->usage.recent.moved_bytes);
		history->samples[HISTORY - 1].pingpong =
			model_rate(model, card->usage.recent.pingpong_bytes);
	}
}

static void take_snapshot(struct snapshot *snapshot, const struct model *model,
			  const struct card *card)
{
	struct list accounts, worst;

	need_memory(model_accounts(model, card, &accounts));
	need_memory(model_worst_buffers(model, card, false, &worst));
	snapshot->card = *card;
	snapshot->in_rate = model_rate(model, card->usage.recent.in_bytes);
	snapshot->out_rate = model_rate(model, card->usage.recent.out_bytes);
	snapshot->tables[PANEL_PROCESSES] = current_processes(model, &accounts);
	snapshot->tables[PANEL_CGROUPS] = current_cgroups(model, card, &accounts);
	snapshot->tables[PANEL_EVICTION_PAIRS] = table_of_eviction_pairs(model, card);
	snapshot->tables[PANEL_BUFFERS] = table_of_buffers(model, &worst, true);
	free(accounts.items);
	free(worst.items);
}

void top_take_snapshots(struct top *top, const struct model *model)
{
	const struct card *card;

	top_free_snapshots(top);
	model_for_each_card(card, model) {
		top->snapshots =
			must(reallocarray(top->snapshots, top->count + 1, sizeof(struct snapshot)));
		top->snapshots[top->count].history = *history_of(top, card);
		take_snapshot(&top->snapshots[top->count++], model, card);
	}
	top->kernel = kernel_kind(model);
	top->time = model->now;
	top->lost_events = model->lost_events;
}

void top_free_snapshots(struct top *top)
{
	for (size_t i = 0; i < top->count; i++)
		for (size_t panel = 0; panel < PANELS; panel++)
			text_table_free(&top->snapshots[i].tables[panel]);
	free(top->snapshots);
	top->snapshots = NULL;
	top->count = 0;
}
