// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "placements.h"
#include "lib/kernfile.h"

static int compare_entries(const void *left, const void *right)
{
	const struct census_entry *a = left, *b = right;

	return a->pid - b->pid ?: (a->handle > b->handle) - (a->handle < b->handle);
}

static bool starts_with(const char *text, const char *prefix)
{
	return !strncmp(text, prefix, strlen(prefix));
}

static enum place parse_place(const char *word)
{
	if (starts_with(word, "VRAM"))
		return PLACE_VRAM;
	if (starts_with(word, "UNKNOWN"))
		return PLACE_UNKNOWN;
	return starts_with(word, "NONE") ? PLACE_NOWHERE : PLACE_SYSTEM;
}

/* @line is "\t\t0xHANDLE: SIZE byte PLACE ...". */
static int add_entry(struct census *census, pid_t pid, const char *line)
{
	const char *unit = strstr(line, " byte ");

	if (!unit)
		return 0;
	if (census->count == census->capacity) {
		size_t capacity = 2 * census->capacity + 256;
		void *larger = reallocarray(census->entries, capacity, sizeof(*census->entries));

		if (!larger)
			return -ENOMEM;
		census->entries = larger;
		census->capacity = capacity;
	}
	census->entries[census->count++] = (struct census_entry){
		.pid = pid,
		.handle = strtoul(line, NULL, 16),
		.place = parse_place(unit + strlen(" byte ")),
	};
	return 0;
}

static bool is_ours(const struct world *world, pid_t pid)
{
	for (int i = 0; i < world->process_count; i++)
		if (world->processes[i].pid == pid)
			return true;
	return false;
}

int census_take(struct census *census, const struct device *device, const struct world *world)
{
	char path[PATH_MAX], line[512];
	int err = path_join(path, device->debugfs, "amdgpu_gem_info");
	FILE *file = err ? NULL : fopen(path, "re");
	bool ours = false;
	pid_t pid = 0;

	census->count = 0;
	if (!file)
		return err ?: -errno;
	while (!err && fgets(line, sizeof(line), file)) {
		if (starts_with(line, "pid ")) {
			pid = strtol(line + strlen("pid "), NULL, 10);
			ours = is_ours(world, pid);
		} else if (starts_with(line, "\t\t0x")) {
			census->strangers |= !ours;
			err = ours ? add_entry(census, pid, line) : 0;
		}
	}
	if (ferror(file))
		err = -EIO;
	fclose(file);
	if (census->count)
		qsort(census->entries, census->count, sizeof(*census->entries), compare_entries);
	return err;
}

void census_release(struct census *census)
{
	free(census->entries);
}

enum place census_place(const struct census *census, const struct world *world,
			const struct buffer *buffer)
{
	int holder = buffer_holder(world, buffer);
	const struct census_entry *found;
	struct census_entry key;

	if (holder == NONE || !census->count)
		return PLACE_UNKNOWN;
	key.pid = world->processes[holder].pid;
	key.handle = holder == buffer->process ? buffer->handle : buffer->imported_handle;
	found = bsearch(&key, census->entries, census->count, sizeof(key), compare_entries);
	return found ? found->place : PLACE_UNKNOWN;
}
