// SPDX-License-Identifier: GPL-2.0-only
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "lib/escape.h"
#include "status.h"

/* Names come last, so that they need no width and can be copied whole. */
#define COLUMNS "%10s %10s %10s %10s %10s %10s  "

static void print_figures(const struct figures *figures)
{
	printf(COLUMNS, size_format(figures->resident).text, size_format(figures->evicted).text,
	       size_format(figures->budget).text, size_format(figures->peak).text,
	       figures->protection ? size_format(figures->protection).text : "none",
	       figures->limit == BYTES_UNLIMITED ? "none" : size_format(figures->limit).text);
}

static void print_process(const struct process_row *row)
{
	char comm[ESCAPED_SIZE(sizeof(row->client->comm))];

	print_figures(&row->figures);
	printf("  %d %s%s\n", row->client->pid, escape_text(comm, sizeof(comm), row->client->comm),
	       row->activity == CLIENT_IDLE ? " (idle)" : "");
}

static const struct cgroup_row *cgroup_of(const struct snapshot *snapshot,
					  const struct process_row *process)
{
	for (size_t i = 0; process->client->cgroup && i < snapshot->cgroup_count; i++)
		if (!strcmp(snapshot->cgroups[i].name, process->client->cgroup))
			return &snapshot->cgroups[i];
	return NULL;
}

static void print_processes_in(const struct snapshot *snapshot, const struct cgroup_row *cgroup)
{
	for (size_t i = 0; i < snapshot->process_count; i++)
		if (cgroup_of(snapshot, &snapshot->processes[i]) == cgroup)
			print_process(&snapshot->processes[i]);
}

static void print_gpu(const struct snapshot *snapshot, uint64_t evicted)
{
	const struct gpu *gpu = snapshot->gpu;
	char name[ESCAPED_SIZE(PATH_MAX)];

	printf("GPU %s (card%d%s): %s of %s resident, %s evicted\n", gpu->address, gpu->card,
	       gpu->suspended ? ", suspended" : "", size_format(gpu->vram_used).text,
	       size_format(gpu->vram_total).text,
	       evicted == BYTES_UNKNOWN ? "unknown" : size_format(evicted).text);
	printf(COLUMNS "CGROUP, PROCESS\n", "RESIDENT", "EVICTED", "BUDGET", "PEAK", "PROTECTION",
	       "LIMIT");

	print_processes_in(snapshot, NULL);
	for (size_t i = 0; i < snapshot->cgroup_count; i++) {
		const struct cgroup_row *cgroup = &snapshot->cgroups[i];

		print_figures(&cgroup->figures);
		puts(escape_text(name, sizeof(name), cgroup->name));
		print_processes_in(snapshot, cgroup);
	}
}

void status_print_table(const struct status *status)
{
	for (size_t i = 0; i < status->count; i++) {
		if (i)
			putchar('\n');
		print_gpu(&status->snapshots[i], status->evicted[i]);
	}
	for (size_t i = 0; i < status->note_count; i++)
		printf("%s%s\n", i ? "" : "\n", status->notes[i].text);
}
