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
	const struct placement_entry *a = left, *b = right;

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
static int add_entry(struct placements *placements, pid_t pid, const char *line)
{
	const char *unit = strstr(line, " byte ");

	if (!unit)
		return 0;
	if (placements->count == placements->capacity) {
		size_t capacity = 2 * placements->capacity + 256;
		void *larger =
			reallocarray(placements->entries, capacity, sizeof(*placements->entries));

		if (!larger)
			return -ENOMEM;
		placements->entries = larger;
		placements->capacity = capacity;
	}
	placements->entries[placements->count++] = (struct placement_entry){
		.pid = pid,
		.handle = strtoul(line, NULL, 16),
		.place = parse_place(unit + strlen(" byte ")),
		.size = strtoull(strchrnul(line, ' '), NULL, 10),
		.cleared = strstr(unit, " VRAM_CLEARED"),
	};
	return 0;
}

static bool is_ours(const struct state *state, pid_t pid)
{
	for (int i = 0; i < state->process_count; i++)
		if (state->processes[i].pid == pid)
			return true;
	return false;
}

static int read_file(struct placements *placements, const struct device *device,
		     const struct state *state, const char *name)
{
	char path[PATH_MAX], line[512];
	int err = path_join(path, device->debugfs, name);
	FILE *file = err ? NULL : fopen(path, "re");
	bool ours = false;
	pid_t pid = 0;

	if (!file)
		return err ?: -errno;
	while (!err && fgets(line, sizeof(line), file)) {
		if (starts_with(line, "pid ")) {
			pid = strtol(line + strlen("pid "), NULL, 10);
			ours = is_ours(state, pid);
		} else if (starts_with(line, "\t\t0x")) {
			placements->other_clients |= !ours;
			err = ours ? add_entry(placements, pid, line) : 0;
		}
	}
	if (ferror(file))
		err = -EIO;
	fclose(file);
	return err;
}

int placements_read(struct placements *placements, const struct device *device,
		    const struct state *state)
{
	int err;

	placements->count = 0;
	err = read_file(placements, device, state, "amdgpu_gem_info");
	/* Only the lab lists ROCm's buffers. */
	for (int i = 0; i < state->scenario->client_count && !err; i++) {
		if (state->scenario->clients[i].ring == RING_ROCM) {
			err = read_file(placements, device, state, "softgpu/kfd_buffers");
			break;
		}
	}
	if (placements->count)
		qsort(placements->entries, placements->count, sizeof(*placements->entries),
		      compare_entries);
	return err;
}

void placements_release(struct placements *placements)
{
	free(placements->entries);
}

enum place placements_find(const struct placements *placements, const struct state *state,
			   const struct buffer *buffer)
{
	int holder = buffer_holder(state, buffer);
	const struct placement_entry *found;
	struct placement_entry key;

	if (holder == NONE || !placements->count)
		return PLACE_UNKNOWN;
	key.pid = state->processes[holder].pid;
	key.handle = holder == buffer->process ? buffer->handle : buffer->imported_handle;
	found = bsearch(&key, placements->entries, placements->count, sizeof(key), compare_entries);
	return found ? found->place : PLACE_UNKNOWN;
}
