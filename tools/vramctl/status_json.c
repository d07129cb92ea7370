// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <json.h>
#include <limits.h>
#include <stdio.h>

#include "lib/escape.h"
#include "status.h"

static void add_bytes(json_object *object, const char *key, uint64_t bytes)
{
	json_object_object_add(object, key,
			       bytes >= BYTES_UNLIMITED ? NULL : json_object_new_uint64(bytes));
}

static void add_name(json_object *object, const char *key, const char *name)
{
	char text[ESCAPED_SIZE(PATH_MAX)];

	json_object_object_add(
		object, key,
		name ? json_object_new_string(escape_text(text, sizeof(text), name)) : NULL);
}

static json_object *add_array(json_object *object, const char *key)
{
	json_object *array = json_object_new_array();

	json_object_object_add(object, key, array);
	return array;
}

static void add_figures(json_object *object, const struct figures *figures)
{
	add_bytes(object, "resident_bytes", figures->resident);
	add_bytes(object, "evicted_bytes", figures->evicted);
	add_bytes(object, "budget_bytes", figures->budget);
	add_bytes(object, "peak_bytes", figures->peak);
	add_bytes(object, "protection_bytes", figures->protection);
	add_bytes(object, "limit_bytes", figures->limit);
}

static json_object *cgroup_object(const struct cgroup_row *row)
{
	json_object *object = json_object_new_object();

	add_name(object, "cgroup", row->name);
	json_object_object_add(object, "dmem", json_object_new_boolean(row->charged));
	add_figures(object, &row->figures);
	add_bytes(object, "effective_protection_bytes", row->effective_protection);
	add_bytes(object, "effective_limit_bytes", row->effective_limit);
	return object;
}

static json_object *process_object(const struct process_row *row)
{
	json_object *object = json_object_new_object();

	json_object_object_add(object, "pid", json_object_new_int(row->client->pid));
	add_name(object, "comm", row->client->comm);
	add_name(object, "cgroup", row->client->cgroup);
	json_object_object_add(object, "clients", json_object_new_uint64(row->clients));
	json_object_object_add(object, "active",
			       row->activity == CLIENT_ACTIVITY_UNKNOWN ?
				       NULL :
				       json_object_new_boolean(row->activity == CLIENT_ACTIVE));
	add_figures(object, &row->figures);
	return object;
}

static json_object *device_object(const struct snapshot *snapshot, uint64_t evicted)
{
	json_object *object = json_object_new_object(), *array;
	const struct gpu *gpu = snapshot->gpu;

	add_name(object, "device", gpu->address);
	add_name(object, "render_node", gpu->render_node);
	json_object_object_add(object, "suspended", json_object_new_boolean(gpu->suspended));
	add_bytes(object, "total_bytes", gpu->vram_total);
	add_bytes(object, "resident_bytes", gpu->vram_used);
	add_bytes(object, "evicted_bytes", evicted);

	array = add_array(object, "cgroups");
	for (size_t i = 0; i < snapshot->cgroup_count; i++)
		json_object_array_add(array, cgroup_object(&snapshot->cgroups[i]));
	array = add_array(object, "processes");
	for (size_t i = 0; i < snapshot->process_count; i++)
		json_object_array_add(array, process_object(&snapshot->processes[i]));
	return object;
}

int status_print_json(const struct status *status)
{
	json_object *root = json_object_new_object();
	json_object *devices = add_array(root, "devices"), *notes = add_array(root, "notes");
	const char *text;

	for (size_t i = 0; i < status->count; i++)
		json_object_array_add(devices,
				      device_object(&status->snapshots[i], status->evicted[i]));
	for (size_t i = 0; i < status->note_count; i++)
		json_object_array_add(notes, json_object_new_string(status->notes[i].text));

	text = json_object_to_json_string_ext(root, JSON_C_TO_STRING_NOSLASHESCAPE);
	if (text)
		puts(text);
	json_object_put(root);
	return text ? 0 : -ENOMEM;
}
