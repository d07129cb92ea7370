// SPDX-License-Identifier: GPL-2.0-only
#include <limits.h>
#include <stdio.h>

#include "lib/escape.h"
#include "lib/json.h"
#include "status.h"

static void add_bytes(json *object, const char *key, uint64_t bytes)
{
	json_put_number(object, key, bytes == BYTES_UNLIMITED ? BYTES_UNKNOWN : bytes);
}

static void add_name(json *object, const char *key, const char *name)
{
	char text[ESCAPED_SIZE(PATH_MAX)];

	json_put_text(object, key, name ? escape_text(text, sizeof(text), name) : NULL);
}

static void add_figures(json *object, const struct figures *figures)
{
	add_bytes(object, "resident_bytes", figures->resident);
	add_bytes(object, "evicted_bytes", figures->evicted);
	add_bytes(object, "budget_bytes", figures->budget);
	add_bytes(object, "peak_bytes", figures->peak);
	add_bytes(object, "protection_bytes", figures->protection);
	add_bytes(object, "limit_bytes", figures->limit);
}

static json *cgroup_object(const struct cgroup_row *row)
{
	json *object = json_new(NULL);

	add_name(object, "cgroup", row->name);
	json_put_bool(object, "dmem", row->charged);
	add_figures(object, &row->figures);
	add_bytes(object, "effective_protection_bytes", row->effective_protection);
	add_bytes(object, "effective_limit_bytes", row->effective_limit);
	return object;
}

static json *process_object(const struct process_row *row)
{
	json *object = json_new(NULL);

	json_put_number(object, "pid", row->client->pid);
	add_name(object, "comm", row->client->comm);
	add_name(object, "name", row->client->comm); /* as vramtrace calls it */
	add_name(object, "cgroup", row->client->cgroup);
	json_put_number(object, "clients", row->clients);
	add_bytes(object, "shared_bytes", row->shared);
	if (row->activity == CLIENT_ACTIVITY_UNKNOWN)
		json_put(object, "active", NULL);
	else
		json_put_bool(object, "active", row->activity == CLIENT_ACTIVE);
	add_figures(object, &row->figures);
	return object;
}

static json *device_object(const struct snapshot *snapshot, uint64_t evicted)
{
	json *object = json_new(NULL), *array;
	const struct gpu *gpu = snapshot->gpu;

	add_name(object, "device", gpu->address);
	add_name(object, "render_node", gpu->render_node);
	json_put_bool(object, "suspended", gpu->suspended);
	add_bytes(object, "total_bytes", gpu->vram_total);
	add_bytes(object, "resident_bytes", gpu->vram_used);
	add_bytes(object, "evicted_bytes", evicted);
	/* The same under vramtrace's keys, so that one query serves both tools. */
	add_name(object, "address", gpu->address);
	add_bytes(object, "vram_total_bytes", gpu->vram_total);
	add_bytes(object, "vram_used_bytes", gpu->vram_used);

	array = json_put_array(object, "cgroups");
	for (size_t i = 0; i < snapshot->cgroup_count; i++)
		json_append(array, cgroup_object(&snapshot->cgroups[i]));
	array = json_put_array(object, "processes");
	for (size_t i = 0; i < snapshot->process_count; i++)
		json_append(array, process_object(&snapshot->processes[i]));
	return object;
}

static void add_booster(json *array, const char *name)
{
	char text[ESCAPED_SIZE(NAME_MAX + 1)];

	if (*name)
		json_append(array, json_text(escape_text(text, sizeof(text), name)));
}

void status_print_json(const struct status *status)
{
	json *root = json_new(NULL), *boosters;
	json *devices = json_put_array(root, "devices"), *notes = json_put_array(root, "notes");

	for (size_t i = 0; i < status->count; i++)
		json_append(devices, device_object(&status->snapshots[i], status->evicted[i]));
	for (size_t i = 0; i < status->note_count; i++)
		json_append(notes, json_text(status->notes[i].text));
	boosters = json_put_array(root, "boosters");
	add_booster(boosters, status->boosters.base);
	add_booster(boosters, status->boosters.focus);

	json_print(root, stdout);
}
