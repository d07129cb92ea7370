// SPDX-License-Identifier: GPL-2.0-only
#include "descendants.h"

#include <limits.h>

#include "lib/cgroup.h"
#include "lib/must.h"
#include "lib/process.h"
#include "lib/util.h"

struct update {
	const struct descendants *before;
	struct descendants after;
	size_t capacity;
};

static int by_pid(const void *a, const void *b)
{
	return ASCENDING(((const struct known_process *)a)->pid,
			 ((const struct known_process *)b)->pid);
}

const struct known_process *descendants_find(const struct descendants *descendants, pid_t pid)
{
	const struct known_process key = { .pid = pid };

	if (!descendants->count)
		return NULL;
	return bsearch(&key, descendants->items, descendants->count, sizeof(key), by_pid);
}

static bool is_ours(const struct descendants *descendants, pid_t pid)
{
	const struct known_process *process = descendants_find(descendants, pid);

	return process && process->ours;
}

static bool starts_as_ours(const struct descendants *before, pid_t pid)
{
	char cgroup[PATH_MAX];

	/* Later, that pid may be another process's. */
	if (!before->count && pid == before->command)
		return true;
	return !cgroup_of_pid(before->proc, pid, cgroup) &&
	       cgroup_is_within(cgroup, before->cgroup);
}

static int add_process(pid_t pid, void *context)
{
	struct update *update = context;
	struct descendants *after = &update->after;
	const struct known_process *known = descendants_find(update->before, pid);
	struct known_process process = { .pid = pid };

	if (!known || known->ours) {
		process.parent = process_parent(after->proc, pid);
		process.ours = process.parent >= 0 &&
			       (known || starts_as_ours(update->before, pid));
	}

	if (after->count == update->capacity) {
		update->capacity = 2 * update->capacity + 256;
		after->items = must(reallocarray(after->items, update->capacity, sizeof(process)));
	}
	after->items[after->count++] = process;
	return 0;
}

/* Returns whether it found any. A child's pid may be lower than its parent's. */
static bool add_children(struct descendants *descendants)
{
	bool found = false;

	for (size_t i = 0; i < descendants->count; i++) {
		struct known_process *process = &descendants->items[i];

		if (!process->ours && process->parent > 0 && is_ours(descendants, process->parent))
			found = process->ours = true;
	}
	return found;
}

size_t descendants_update(struct descendants *descendants)
{
	struct update update = { .before = descendants, .after = *descendants };
	size_t living = 0;

	update.after.items = NULL;
	update.after.count = 0;
	process_for_each(descendants->proc, add_process, &update);
	descendants_free(descendants);
	*descendants = update.after;
	if (!descendants->count)
		return 0;

	qsort(descendants->items, descendants->count, sizeof(*descendants->items), by_pid);
	while (add_children(descendants))
		;
	for (size_t i = 0; i < descendants->count; i++)
		living += descendants->items[i].ours;
	return living;
}

void descendants_free(struct descendants *descendants)
{
	free(descendants->items);
	descendants->items = NULL;
	descendants->count = 0;
}
