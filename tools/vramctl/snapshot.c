// SPDX-License-Identifier: GPL-2.0-only
#include "snapshot.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "effective.h"
#include "lib/cgroup.h"

struct source {
	struct snapshot *snapshot;
	const char *mount;
	const struct drm_clients *clients;
};

struct tally {
	size_t clients;
	uint64_t resident;
	uint64_t evicted;
	uint64_t shared;
	uint64_t kept; /* resident and within the budget */
	uint64_t headroom; /* the most that any one client could add */
	enum client_activity activity;
};

static uint64_t add_known(uint64_t a, uint64_t b)
{
	return a == BYTES_UNKNOWN || b == BYTES_UNKNOWN ? BYTES_UNKNOWN : a + b;
}

static void tally_add(struct tally *tally, const struct drm_client *client)
{
	uint64_t resident = client->resident == BYTES_UNKNOWN ? client->vram : client->resident;

	tally->clients++;
	tally->resident = add_known(tally->resident, resident);
	tally->evicted = add_known(tally->evicted, client->evicted);
	tally->shared = add_known(tally->shared, client->shared);
	tally->activity = MAX(tally->activity, client->activity);

	if (client->budget == BYTES_UNKNOWN) {
		tally->kept = BYTES_UNKNOWN;
		return;
	}
	tally->kept = add_known(tally->kept, MIN(client->budget, resident));
	if (client->budget > resident)
		tally->headroom = MAX(tally->headroom, client->budget - resident);
}

/*
 * Every client's budget includes the same free VRAM, which a plain sum would
 * multiply. One may also count on displacing another, so @limit caps the result.
 */
static struct figures figures_of(const struct tally *tally, uint64_t limit)
{
	uint64_t budget = add_known(tally->kept, tally->headroom);

	return (struct figures){
		.resident = tally->resident,
		.evicted = tally->clients ? tally->evicted : BYTES_UNKNOWN,
		.budget = tally->clients && budget != BYTES_UNKNOWN ? MIN(budget, limit) :
								      BYTES_UNKNOWN,
		.peak = BYTES_UNKNOWN,
		.limit = BYTES_UNLIMITED,
	};
}

static bool is_on_gpu(const struct drm_client *client, const struct source *source)
{
	return !strcmp(client->device, source->snapshot->gpu->address);
}

static void read_effective(const struct source *source, const char *cgroup,
			   struct effective *effective)
{
	const struct gpu *gpu = source->snapshot->gpu;

	effective->protection = 0;
	effective->limit = BYTES_UNLIMITED;
	if (source->mount && cgroup)
		effective_read(source->mount, cgroup, NULL, gpu->address, effective);
	effective->protection = MIN(effective->protection, gpu->vram_total);
}

static int append_cgroup(struct snapshot *snapshot, const char *name, struct cgroup_row row)
{
	struct cgroup_row *rows =
		reallocarray(snapshot->cgroups, snapshot->cgroup_count + 1, sizeof(*rows));

	if (!rows)
		return -ENOMEM;
	snapshot->cgroups = rows;
	row.name = strdup(name);
	if (!row.name)
		return -ENOMEM;
	rows[snapshot->cgroup_count++] = row;
	return 0;
}

static int add_cgroup(const char *name, const char *dir, void *context)
{
	const struct source *source = context;
	const struct gpu *gpu = source->snapshot->gpu;
	struct effective effective;
	struct tally tally = { 0 };
	struct dmem_state dmem;
	struct cgroup_row row = { .charged = !dmem_read_state(dir, gpu->address, &dmem) };

	for (size_t i = 0; i < source->clients->count; i++) {
		const struct drm_client *client = &source->clients->items[i];

		if (is_on_gpu(client, source) && client->cgroup &&
		    cgroup_is_within(client->cgroup, name))
			tally_add(&tally, client);
	}
	if (!tally.clients && !row.charged)
		return CGROUP_SKIP_CHILDREN;
	if (!tally.clients && !dmem.current && !dmem_protection(&dmem) &&
	    dmem.max >= BYTES_UNLIMITED)
		return 0;

	read_effective(source, name, &effective);
	row.effective_protection = effective.protection;
	row.effective_limit = effective.limit;
	row.figures = figures_of(&tally, MIN(effective.limit, gpu->vram_total));
	if (row.charged) {
		row.figures.resident = dmem.current;
		row.figures.peak = dmem.peak;
		row.figures.protection = MIN(dmem_protection(&dmem), gpu->vram_total);
		row.figures.limit = MIN(dmem.max, BYTES_UNLIMITED);
	}
	return append_cgroup(source->snapshot, name, row);
}

static void add_process(const struct source *source, const struct drm_client *first)
{
	struct snapshot *snapshot = source->snapshot;
	struct process_row *row = &snapshot->processes[snapshot->process_count];
	struct effective effective;
	struct tally tally = { 0 };

	for (size_t i = 0; i < source->clients->count; i++) {
		const struct drm_client *client = &source->clients->items[i];

		if (!is_on_gpu(client, source) || client->pid != first->pid)
			continue;
		if (client < first)
			return; /* it has a row already */
		tally_add(&tally, client);
	}

	read_effective(source, first->cgroup, &effective);
	*row = (struct process_row){
		.client = first,
		.clients = tally.clients,
		.shared = tally.shared,
		.activity = tally.activity,
		.figures = figures_of(&tally, MIN(effective.limit, snapshot->gpu->vram_total)),
	};
	row->figures.protection = effective.protection;
	row->figures.limit = effective.limit;
	snapshot->process_count++;
}

static int largest_first(const void *left, const void *right)
{
	const struct process_row *a = left, *b = right;

	if (a->figures.resident != b->figures.resident)
		return a->figures.resident < b->figures.resident ? 1 : -1;
	return a->client->pid - b->client->pid;
}

int snapshot_take(struct snapshot *snapshot, const char *mount, const struct gpu *gpu,
		  const struct drm_clients *clients)
{
	struct source source = { .snapshot = snapshot, .mount = mount, .clients = clients };

	*snapshot = (struct snapshot){
		.gpu = gpu,
		.processes = calloc(clients->count + 1, sizeof(*snapshot->processes)),
	};
	if (!snapshot->processes)
		return -ENOMEM;

	for (size_t i = 0; i < clients->count; i++)
		if (is_on_gpu(&clients->items[i], &source))
			add_process(&source, &clients->items[i]);
	qsort(snapshot->processes, snapshot->process_count, sizeof(*snapshot->processes),
	      largest_first);

	return mount ? cgroup_walk(mount, "/", add_cgroup, &source) : 0;
}

void snapshot_free(struct snapshot *snapshot)
{
	for (size_t i = 0; i < snapshot->cgroup_count; i++)
		free(snapshot->cgroups[i].name);
	free(snapshot->cgroups);
	free(snapshot->processes);
}
