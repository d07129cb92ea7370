// SPDX-License-Identifier: GPL-2.0-only
#include "as_json.h"

#include "model_tables.h"
#include "lib/must.h"
#include "vramtrace/model/names.h"

json *json_of_process(const struct process *process)
{
	json *object = json_new(NULL);

	json_put_number(object, "pid", process->pid ? (uint64_t)process->pid : BYTES_UNKNOWN);
	json_put_number(object, "serial", process->serial);
	json_put_text(object, "name", process->name);
	json_put_text(object, "cgroup", process->group ? process->group->path : NULL);
	return object;
}

json *json_of_buffer(const struct model *model, const struct buffer *buffer)
{
	json *object = json_new("buffer");

	json_put_number(object, "buffer", buffer->id);
	json_put_number(object, "card", buffer->card);
	json_put(object, "owner", json_of_process(model_process(model, buffer->owner)));
	json_put_number(object, "size_bytes", buffer->size);
	json_put_number(object, "priority",
			buffer->has_priority ? buffer->priority : BYTES_UNKNOWN);
	json_put_text(object, "wanted", place_names[buffer->wanted]);
	json_put_text(object, "actual", place_names[buffer->place]);
	json_put_bool(object, "evicted", buffer->evicted);
	json_put_number(object, "moves", buffer->moves);
	json_put_number(object, "moved_bytes", buffer->moved_bytes);
	json_put_number(object, "pingpong_bytes", buffer->pingpong_bytes);
	return object;
}

static void put_usage(json *object, const struct usage *usage, bool whole)
{
	const struct counters *counters = whole ? &usage->total : &usage->recent;

	json_put_number(object, "moved_bytes", counters->moved_bytes);
	json_put_number(object, "pingpong_bytes", counters->pingpong_bytes);
	json_put_number(object, "in_bytes", counters->in_bytes);
	json_put_number(object, "out_bytes", counters->out_bytes);
	json_put_number(object, "moves", counters->moves);
	json_put_number(object, "evictions", counters->evictions);
	json_put_number(object, "stall_ns", counters->stall_ns);
	json_put_number(object, "limit_spills", counters->limit_spills);
	json_put_number(object, "limit_failures", counters->limit_failures);
	json_put_number(object, "resident_bytes", usage->now.resident);
	json_put_number(object, "evicted_bytes", usage->now.evicted);
	json_put_number(object, "gtt_bytes", usage->now.gtt);
	if (whole) {
		json_put_number(object, "peak_resident_bytes", usage->peak.resident);
		json_put_number(object, "peak_evicted_bytes", usage->peak.evicted);
	}
}

static void put_times(json *object, const struct model *model, const struct account *account,
		      bool whole)
{
	const struct counters *counters = whole ? &account->usage.total : &account->usage.recent;
	struct times times = account_times(model, account, whole);

	json_put_number(object, "gpu_ns", times.gpu);
	json_put_number(object, "blocked_ns", times.blocked);
	json_put_number(object, "waiting_ns", times.waiting);
	json_put_number(object, "slowed_ns", times.slowed);
	json_put_number(object, "stopped_ns", times.stopped);
	json_put_number(object, "jobs", times.gpu == TIME_UNKNOWN ? BYTES_UNKNOWN : counters->jobs);
	json_put_number(object, "failed_calls",
			model->timed ? count_failed_calls(counters) : BYTES_UNKNOWN);
}

static void put_cards(json *object, const struct model *model, bool whole)
{
	json *array = json_put_array(object, "devices");
	const struct card *card;

	model_for_each_card(card, model) {
		json *item = json_append(array, json_new(NULL));

		json_put_number(item, "card", card->index);
		json_put_text(item, "address", *card->address ? card->address : NULL);
		json_put_number(item, "vram_total_bytes", card->vram_total);
		json_put_number(item, "vram_used_bytes", card->vram_used);
		put_usage(item, &card->usage, whole);
	}
}

static void put_accounts(json *object, const struct model *model, bool whole)
{
	json *array = json_put_array(object, "processes");
	const struct account *account;
	struct list accounts;

	need_memory(model_accounts(model, NULL, &accounts));
	list_for_each_entry(account, &accounts) {
		json *item;

		if (!whole && !usage_is_current(&account->usage))
			continue;
		item = json_append(array, json_of_process(account->process));
		json_put_number(item, "card", account->card->index);
		json_put_number(item, "budget_bytes", account->budget);
		json_put_text(item, "activity",
			      account->activity ? activity_names[account->activity] : NULL);
		put_usage(item, &account->usage, whole);
		put_times(item, model, account, whole);
	}
	free(accounts.items);
}

static void put_pairs(json *object, const struct model *model)
{
	json *array = json_put_array(object, "rivalries");
	const struct eviction_pair *pair;
	struct list pairs;

	need_memory(model_eviction_pairs(model, NULL, &pairs));
	list_for_each_entry(pair, &pairs) {
		json *item = json_append(array, json_new(NULL));

		json_put_number(item, "card", pair->card->index);
		json_put(item, "evictor", json_of_process(pair->evictor));
		json_put(item, "victim", json_of_process(pair->victim));
		json_put_number(item, "evictions", pair->total.evictions);
		json_put_number(item, "moved_bytes", pair->total.bytes);
		json_put_number(item, "pingpong_bytes", pair->total.pingpong_bytes);
	}
	free(pairs.items);
}

static void put_reasons(json *object, const struct model *model, const struct counters *total)
{
	json *causes = json_put(object, "moved_bytes_by_cause", json_new(NULL));
	json *refusals = json_put(object, "refusals", json_new(NULL));

	for (size_t i = 0; i < CAUSES; i++)
		json_put_number(causes, cause_names[i], total->bytes_by_cause[i]);
	for (size_t i = 0; i < REFUSALS; i++)
		json_put_number(refusals, refusal_names[i],
				model->patched || i == REFUSAL_LIMIT ? total->refusals[i] :
								       BYTES_UNKNOWN);
}

json *json_of_interval(const struct model *model, uint64_t lost_events)
{
	struct usage usage = model_usage(model);
	json *object = json_new("interval");

	json_put_number(object, "time_ns", model->tick_time);
	json_put_number(object, "duration_ns", model->tick_length);
	json_put_number(object, "lost_events", lost_events);
	put_usage(object, &usage, false);
	put_cards(object, model, false);
	put_accounts(object, model, false);
	return object;
}

json *json_of_summary(const struct model *model)
{
	struct usage usage = model_usage(model);
	json *object = json_new("summary");

	json_put_text(object, "kernel", kernel_kind(model));
	json_put_number(object, "duration_ns", model->now);
	json_put_number(object, "window_ns", model->window);
	json_put_number(object, "lost_events", model->lost_events);
	put_usage(object, &usage, true);
	put_reasons(object, model, &usage.total);
	put_cards(object, model, true);
	put_accounts(object, model, true);
	put_pairs(object, model);
	return object;
}
