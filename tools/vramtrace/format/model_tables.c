// SPDX-License-Identifier: GPL-2.0-only
#include "model_tables.h"

#include <inttypes.h>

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

struct grid grid_of_processes(const struct model *model, const struct card *card)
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
	struct grid grid = { .columns = columns };
	const struct account *account;
	struct list accounts;

	need_memory(model_accounts(model, card, &accounts));
	list_for_each_entry(account, &accounts) {
		const struct counters *total = &account->usage.total;
		bool merged = account->process->id == PROCESS_EXITED;

		grid_add_row(&grid, total->pingpong_bytes);
		grid_add_text(&grid, account->process->label);
		grid_add_size(&grid, merged ? BYTES_UNKNOWN : account->usage.peak.resident);
		grid_add_size(&grid, merged ? BYTES_UNKNOWN : account->usage.peak.evicted);
		grid_add_size(&grid, total->in_bytes);
		grid_add_size(&grid, total->out_bytes);
		grid_add_count(&grid, total->evictions);
		grid_add_size(&grid, total->pingpong_bytes);
		grid_add_time(&grid, total->stall_ns);
		grid_add_text(&grid, cgroup_text(account->process));
	}
	free(accounts.items);
	return grid;
}

struct grid grid_of_causes(const struct card *card)
{
	static const struct column columns[] = {
		{ .title = "CAUSE", .is_text = true },
		{ .title = "MOVES" },
		{ .title = "MOVED" },
		{ .title = "MEANING", .is_text = true },
		{},
	};
	const struct counters *total = &card->usage.total;
	struct grid grid = { .columns = columns };

	for (size_t cause = 0; cause < CAUSES; cause++) {
		if (!total->bytes_by_cause[cause])
			continue;
		grid_add_row(&grid, false);
		grid_add_text(&grid, cause_names[cause]);
		grid_add_count(&grid, total->moves_by_cause[cause]);
		grid_add_size(&grid, total->bytes_by_cause[cause]);
		grid_add_text(&grid, cause_meanings[cause]);
	}
	return grid;
}

struct grid grid_of_refusals(const struct card *card)
{
	static const struct column columns[] = {
		{ .title = "REASON", .is_text = true },
		{ .title = "TIMES" },
		{ .title = "MEANING", .is_text = true },
		{},
	};
	struct grid grid = { .columns = columns };

	for (size_t reason = 0; reason < REFUSALS; reason++) {
		if (!card->usage.total.refusals[reason])
			continue;
		grid_add_row(&grid, false);
		grid_add_text(&grid, refusal_names[reason]);
		grid_add_count(&grid, card->usage.total.refusals[reason]);
		grid_add_text(&grid, refusal_meanings[reason]);
	}
	return grid;
}

struct grid grid_of_rivalries(const struct model *model, const struct card *card)
{
	static const struct column columns[] = {
		{ .title = "EVICTOR", .is_text = true },
		{ .title = "VICTIM", .is_text = true },
		{ .title = "EVICTIONS", .spare = 1 },
		{ .title = "MOVED" },
		{ .title = "PING-PONG" },
		{},
	};
	struct grid grid = { .columns = columns };
	const struct rivalry *rivalry;
	struct list rivalries;

	need_memory(model_rivalries(model, card, &rivalries));
	list_for_each_entry(rivalry, &rivalries) {
		grid_add_row(&grid, rivalry->total.pingpong_bytes &&
					    model->now - rivalry->last_pingpong <= model->window);
		grid_add_text(&grid, rivalry->evictor->label);
		grid_add_text(&grid, rivalry->victim->label);
		grid_add_count(&grid, rivalry->total.evictions);
		grid_add_size(&grid, rivalry->total.bytes);
		grid_add_size(&grid, rivalry->total.pingpong_bytes);
	}
	free(rivalries.items);
	return grid;
}

struct grid grid_of_buffers(const struct model *model, const struct list *buffers, bool with_moves)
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
	struct grid grid = { .columns = columns, .omitted = with_moves ? 0 : 2 };
	const struct buffer *buffer;

	list_for_each_entry(buffer, buffers) {
		grid_add_row(&grid, false);
		grid_add_text(&grid, model_process(model, buffer->owner)->label);
		grid_add_count(&grid, buffer->id);
		grid_add_size(&grid, buffer->size);
		if (buffer->has_priority)
			grid_add(&grid, buffer->priority, "0x%04x", buffer->priority);
		else
			grid_add_text(&grid, model->patched ? "none" : "unknown");
		grid_add_text(&grid, place_names[buffer->wanted]);
		grid_add_text(&grid, place_names[buffer->place]);
		grid_add_count(&grid, buffer->moves);
		grid_add_size(&grid, buffer->pingpong_bytes);
	}
	return grid;
}
