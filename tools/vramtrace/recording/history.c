// SPDX-License-Identifier: GPL-2.0-only
#include "history.h"

#include <string.h>
#include <unistd.h>

#include "lib/must.h"

static bool drop_all(void *value, void *context)
{
	free(((struct kept_event *)value)->text);
	return true;
}

static bool drop_if_of_process(void *value, void *process)
{
	return ((struct kept_event *)value)->event.owner == *(__u64 *)process &&
	       drop_all(value, NULL);
}

static bool drop_if_of_cgroup(void *value, void *cgroup)
{
	return ((struct kept_event *)value)->event.id == *(__u64 *)cgroup && drop_all(value, NULL);
}

/* Takes over the text of @old. */
static void keep(struct hash_table *table, uint64_t key, struct kept_event *old)
{
	struct kept_event *kept = hash_table_find(table, key) ?:
					  must(hash_table_add(table, key, sizeof(*kept)));

	free(kept->text);
	*kept = *old;
	old->text = NULL;
}

static void keep_buffer(struct hash_table *table, const struct event *event)
{
	struct kept_event buffer = { .event = {
					     .kind = EVENT_BUFFER,
					     .id = event->id,
					     .owner = event->owner,
					     .bytes = event->bytes,
					     .device = event->device,
					     .to = event->to,
					     .wanted = event->wanted,
					     .flags = event->flags &
						      (FLAG_EVICTED | FLAG_PRIORITY | FLAG_ROCM),
					     .priority = event->priority,
				     } };

	keep(table, event->id, &buffer);
}

static bool drop_if_of_no_process(void *value, void *processes)
{
	return !hash_table_find(processes, ((struct kept_event *)value)->event.owner);
}

/*
 * Keeps the last event that describes each thing. A second model could not stand in for this: it
 * holds names only escaped. There is no default, so that a new kind cannot be forgotten.
 */
static void absorb(struct hash_table *known, struct kept_event *old)
{
	struct event *event = &old->event;

	switch ((enum event_kind)event->kind) {
	case EVENT_DEVICE:
		keep(&known[KNOWN_DEVICES], event->device, old);
		break;
	case EVENT_CGROUP:
		if (old->text)
			keep(&known[KNOWN_CGROUPS], event->id, old);
		else
			for (int table = KNOWN_CGROUPS; table <= KNOWN_LIMITS; table++)
				hash_table_sweep(&known[table], drop_if_of_cgroup, &event->id);
		break;
	case EVENT_LIMIT:
		keep(&known[KNOWN_LIMITS], event->id * CARDS_MAX + event->device, old);
		break;
	case EVENT_PROCESS:
	case EVENT_PROGRAM:
		keep(&known[event->kind == EVENT_PROCESS ? KNOWN_PROCESSES : KNOWN_PROGRAMS],
		     event->owner, old);
		break;
	case EVENT_BUDGET:
		/* One can be sampled just after the exit, and nothing would remove it. */
		if (hash_table_find(&known[KNOWN_PROCESSES], event->owner))
			keep(&known[KNOWN_BUDGETS], event->owner * CARDS_MAX + event->device, old);
		break;
	case EVENT_EXIT:
		for (int table = KNOWN_PROCESSES; table <= KNOWN_BUDGETS; table++)
			hash_table_sweep(&known[table], drop_if_of_process, &event->owner);
		break;
	case EVENT_MOVE:
	case EVENT_BUFFER:
	case EVENT_PRIORITY:
		keep_buffer(&known[KNOWN_BUFFERS], event);
		break;
	case EVENT_DESTROY:
		hash_table_remove(&known[KNOWN_BUFFERS], event->id);
		break;
	case EVENT_SYNC_BEGIN:
		hash_table_sweep(&known[KNOWN_PROCESSES], drop_all, NULL);
		hash_table_sweep(&known[KNOWN_PROGRAMS], drop_all, NULL);
		hash_table_sweep(&known[KNOWN_BUFFERS], drop_all, NULL);
		break;
	case EVENT_SYNC_END:
		/* Budgets are not announced again. */
		hash_table_sweep(&known[KNOWN_BUDGETS], drop_if_of_no_process,
				 &known[KNOWN_PROCESSES]);
		break;
	case EVENT_REFUSED:
	case EVENT_CLIENT:
	case EVENT_LOST:
	case EVENT_TICK:
	case EVENT_JOB:
	case EVENT_DELAY:
	case EVENT_FAILURE:
	case EVENT_KINDS:
		break;
	}
}

static struct kept_event *entry(const struct history *history, size_t index)
{
	return &history->ring[(history->first + index) % history->capacity];
}

void history_add(struct history *history, const struct event *event, const char *text)
{
	if (!history->ring)
		history->ring = must(calloc(history->capacity, sizeof(*history->ring)));
	while (history->count == history->capacity ||
	       (history->count && entry(history, 0)->event.time + history->span < event->time)) {
		struct kept_event *oldest = entry(history, 0);

		history->start = oldest->event.time;
		absorb(history->known, oldest);
		free(oldest->text);
		history->first = (history->first + 1) % history->capacity;
		history->count--;
	}
	*entry(history, history->count++) =
		(struct kept_event){ *event, text ? must(strdup(text)) : NULL };
}

static int write_kept(struct recording *recording, const struct kept_event *kept, uint64_t time,
		      struct failure *why)
{
	struct event event = kept->event;

	event.time = time;
	return recording_add(recording, &event, kept->text, why);
}

int history_save(const struct history *history, const char *path, struct recording_info info,
		 struct failure *why)
{
	const struct kept_event *kept;
	struct recording recording;
	int err;

	info.started += (int64_t)history->start;
	err = recording_create(&recording, path, false, &info, why);
	if (err)
		return err;
	for (int table = 0; table < KNOWN_TABLES; table++)
		hash_table_for_each(kept, &history->known[table])
			err = err ?: write_kept(&recording, kept, 0, why);
	for (size_t i = 0; i < history->count && !err; i++)
		err = write_kept(&recording, entry(history, i),
				 entry(history, i)->event.time - history->start, why);
	err = err ?: recording_finish(&recording, why);
	recording_close(&recording);
	if (err)
		unlink(path);
	return err;
}

void history_free(struct history *history)
{
	for (size_t i = 0; i < history->count; i++)
		free(entry(history, i)->text);
	free(history->ring);
	for (int table = 0; table < KNOWN_TABLES; table++) {
		hash_table_sweep(&history->known[table], drop_all, NULL);
		hash_table_free(&history->known[table]);
	}
}
