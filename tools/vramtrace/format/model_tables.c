// SPDX-License-Identifier: GPL-2.0-only
#include "model_tables.h"

#include <inttypes.h>
#include <sys/param.h>

#include "lib/must.h"
#include "vramtrace/model/names.h"

struct card_label card_label(const struct card *card)
{
	struct card_label label;

	snprintf(label.text, sizeof(label.text), *card->address ? "card%d (%s)" : "card%d",
		 card->index, card->address);
	return label;
}

const char *kernel_kind(const struct model *model)
{
	return model->patched ? "patched" : "stock";
}

const char *cgroup_text(const struct process *process)
{
	if (process->group && process->group->path)
		return process->group->path;
	return process->pid ? "unknown" : "";
}

struct text_table table_of_processes(const struct model *model, const struct card *card)
{
	static const struct column columns[] = {
		{ .title = "PROCESS", .is_text = true },
		{ .title = "PEAK VRAM" },
		{ .title = "PEAK EVICTED" },
		{ .title = "IN" },
		{ .title = "OUT" },
		{ .title = "EVICTIONS" },
		{ .title = "PING-PONG" },
		{ .title = "STALLED" },
		{ .title = "CGROUP", .is_text = true },
		{},
	};
	struct text_table table = { .columns = columns };
	const struct account *account;
	struct list accounts;

	need_memory(model_accounts(model, card, &accounts));
	list_for_each_entry(account, &accounts) {
		const struct counters *total = &account->usage.total;
		bool merged = account->process->id == PROCESS_EXITED;

		text_table_add_row(&table, total->pingpong_bytes);
		text_table_add_text(&table, account->process->label);
		text_table_add_size(&table, merged ? BYTES_UNKNOWN : account->usage.peak.resident);
		text_table_add_size(&table, merged ? BYTES_UNKNOWN : account->usage.peak.evicted);
		text_table_add_size(&table, total->in_bytes);
		text_table_add_size(&table, total->out_bytes);
		text_table_add_count(&table, total->evictions);
		text_table_add_size(&table, total->pingpong_bytes);
		text_table_add_time(&table, total->stall_ns);
		text_table_add_text(&table, cgroup_text(account->process));
	}
	free(accounts.items);
	return table;
}

struct unit_text known_time_text(uint64_t ns)
{
	return ns == TIME_UNKNOWN ? (struct unit_text){ "unknown" } : time_text(ns);
}

struct unit_text load_text(uint64_t gpu_ns, uint64_t span_ns)
{
	struct unit_text load = { "unknown" };

	if (gpu_ns != TIME_UNKNOWN)
		snprintf(load.text, sizeof(load.text), "%.0f%%",
			 span_ns ? MIN(100.0 * gpu_ns / span_ns, 999) : 0);
	return load;
}

struct unit_text lost_text(const struct times *times)
{
	struct unit_text lost;

	snprintf(lost.text, sizeof(lost.text), "%.20s%s", known_time_text(times_lost(times)).text,
		 times->blocked != TIME_UNKNOWN && times->slowed == TIME_UNKNOWN ? "+" : "");
	return lost;
}

static uint64_t known_rate(const struct model *model, uint64_t ns)
{
	return ns == TIME_UNKNOWN ? ns : model_rate(model, ns);
}

struct times recent_time_rates(const struct model *model, const struct account *account)
{
	struct times times = account_times(model, account, false);

	return (struct times){ known_rate(model, times.gpu), known_rate(model, times.blocked),
			       known_rate(model, times.waiting), known_rate(model, times.slowed),
			       known_rate(model, times.stopped) };
}

struct unit_text card_lost_text(const struct model *model, const struct card *card)
{
	const struct account *account;
	struct unit_text text;
	struct list accounts;
	uint64_t lost = 0;
	bool known = true;

	need_memory(model_accounts(model, card, &accounts));
	list_for_each_entry(account, &accounts) {
		struct times times = account_times(model, account, true);

		lost += times_lost(&times);
		known &= times.slowed != TIME_UNKNOWN;
	}
	free(accounts.items);
	snprintf(text.text, sizeof(text.text), "%.20s%s", time_text(lost).text, known ? "" : "+");
	return text;
}

struct text_table table_of_times(const struct model *model, const struct card *card)
{
	static const struct column columns[] = {
		{ .title = "PROCESS", .is_text = true },
		{ .title = "GPU LOAD" },
		{ .title = "PEAK EVICTED" },
		{ .title = "LOST" },
		{ .title = "BLOCKED" },
		{ .title = "WAITING" },
		{ .title = "SLOWED" },
		{ .title = "STOPPED" },
		{},
	};
	struct text_table table = { .columns = columns, .omitted = 1 };
	const struct account *account;
	struct list accounts;

	need_memory(model_accounts(model, card, &accounts));
	list_for_each_entry(account, &accounts)
		if (account->rocm.is_used)
			table.omitted = 0;
	list_for_each_entry(account, &accounts) {
		struct times times = account_times(model, account, true);

		if (!model->timed || !account->process->pid || (!times.gpu && !times_lost(&times)))
			continue;
		text_table_add_row(&table, false);
		text_table_add_text(&table, account->process->label);
		text_table_add(
			&table, times.gpu, "%s",
			load_text(times.gpu, account->working.end - account->working.start).text);
		text_table_add_size(&table, account->usage.peak.evicted);
		text_table_add(&table, times_lost(&times), "%s", lost_text(&times).text);
		text_table_add_time(&table, times.blocked);
		text_table_add_time(&table, times.waiting);
		text_table_add(&table, times.slowed, "%s", known_time_text(times.slowed).text);
		text_table_add(&table, times.stopped, "%s", known_time_text(times.stopped).text);
	}
	free(accounts.items);
	text_table_sort(&table, 3, false);
	return table;
}

struct text_table table_of_causes(const struct card *card)
{
	static const struct column columns[] = {
		{ .title = "CAUSE", .is_text = true },
		{ .title = "MOVES" },
		{ .title = "MOVED" },
		{ .title = "MEANING", .is_text = true },
		{},
	};
	const struct counters *total = &card->usage.total;
	struct text_table table = { .columns = columns };

	for (size_t cause = 0; cause < CAUSES; cause++) {
		if (!total->bytes_by_cause[cause])
			continue;
		text_table_add_row(&table, false);
		text_table_add_text(&table, cause_names[cause]);
		text_table_add_count(&table, total->moves_by_cause[cause]);
		text_table_add_size(&table, total->bytes_by_cause[cause]);
		text_table_add_text(&table, cause_meanings[cause]);
	}
	return table;
}

struct text_table table_of_refusals(const struct card *card)
{
	static const struct column columns[] = {
		{ .title = "REASON", .is_text = true },
		{ .title = "TIMES" },
		{ .title = "MEANING", .is_text = true },
		{},
	};
	struct text_table table = { .columns = columns };

	for (size_t reason = 0; reason < REFUSALS; reason++) {
		if (!card->usage.total.refusals[reason])
			continue;
		text_table_add_row(&table, false);
		text_table_add_text(&table, refusal_names[reason]);
		text_table_add_count(&table, card->usage.total.refusals[reason]);
		text_table_add_text(&table, refusal_meanings[reason]);
	}
	return table;
}

struct text_table table_of_eviction_pairs(const struct model *model, const struct card *card)
{
	static const struct column columns[] = {
		{ .title = "EVICTOR", .is_text = true },
		{ .title = "VICTIM", .is_text = true },
		{ .title = "EVICTIONS", .spare = 1 },
		{ .title = "MOVED" },
		{ .title = "PING-PONG" },
		{},
	};
	struct text_table table = { .columns = columns };
	const struct eviction_pair *pair;
	struct list pairs;

	need_memory(model_eviction_pairs(model, card, &pairs));
	list_for_each_entry(pair, &pairs) {
		text_table_add_row(&table,
				   pair->total.pingpong_bytes &&
					   model->now - pair->last_pingpong <= model->window);
		text_table_add_text(&table, pair->evictor->label);
		text_table_add_text(&table, pair->victim->label);
		text_table_add_count(&table, pair->total.evictions);
		text_table_add_size(&table, pair->total.bytes);
		text_table_add_size(&table, pair->total.pingpong_bytes);
	}
	free(pairs.items);
	return table;
}

struct text_table table_of_buffers(const struct model *model, const struct list *buffers,
				   bool with_moves)
{
	static const struct column columns[] = {
		{ .title = "OWNER", .is_text = true },
		{ .title = "BUFFER" },
		{ .title = "SIZE" },
		{ .title = "PRIORITY", .spare = 2 },
		{ .title = "WANTED", .is_text = true, .spare = 3 },
		{ .title = "ACTUAL", .is_text = true },
		{ .title = "MOVES" },
		{ .title = "PING-PONG", .spare = 1 },
		{},
	};
	struct text_table table = { .columns = columns, .omitted = with_moves ? 0 : 2 };
	const struct buffer *buffer;

	list_for_each_entry(buffer, buffers) {
		text_table_add_row(&table, false);
		text_table_add_text(&table, model_process(model, buffer->owner)->label);
		text_table_add_count(&table, buffer->id);
		text_table_add_size(&table, buffer->size);
		if (buffer->has_priority)
			text_table_add(&table, buffer->priority, "0x%04x", buffer->priority);
		else
			text_table_add_text(&table, model->patched ? "none" : "unknown");
		text_table_add_text(&table, place_names[buffer->wanted]);
		text_table_add_text(&table, place_names[buffer->place]);
		text_table_add_count(&table, buffer->moves);
		text_table_add_size(&table, buffer->pingpong_bytes);
	}
	return table;
}
