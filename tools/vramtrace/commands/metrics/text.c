// SPDX-License-Identifier: GPL-2.0-only
#include "text.h"

#include <inttypes.h>
#include <stddef.h>
#include <string.h>

#include "vramtrace/model/names.h"
#include "vramtrace/model/query.h"
#include "lib/util.h"

enum scope {
	OF_DEVICE = 1 << 0,
	OF_CGROUP = 1 << 1,
	OF_BOTH = OF_DEVICE | OF_CGROUP,
	NEEDS_JOBS = 1 << 2
};

/* A device, or a cgroup on one. Sizes from BYTES_UNLIMITED up have no series. */
struct row {
	const char *device;
	const char *cgroup;
	uint64_t size, resident, evicted, stranded, limit, protection;
	struct counters total;
	bool sees_stops;
};

struct family {
	const char *name; /* a counter's ends in _total */
	unsigned int scope;
	const char *help;
	size_t field; /* in struct row, unless there is a function */
	void (*print)(FILE *file, const char *name, const struct row *row);
};

static void print_label(FILE *file, const char *before, const char *label, const char *value)
{
	fprintf(file, "%s%s=\"", before, label);
	for (; *value; value++) {
		if (*value == '\\' || *value == '"')
			fputc('\\', file);
		fputc(*value, file);
	}
	fputc('"', file);
}

static void print_sample(FILE *file, const char *name, const struct row *row, const char *label,
			 const char *word, uint64_t value)
{
	if (value >= BYTES_UNLIMITED)
		return;
	fputs(name, file);
	print_label(file, "{", "device", row->device);
	if (row->cgroup)
		print_label(file, ",", "cgroup", row->cgroup);
	if (label)
		print_label(file, ",", label, word);
	if (strstr(name, "_seconds"))
		fprintf(file, "} %.6f\n", (double)value / NSEC_PER_SEC);
	else
		fprintf(file, "} %" PRIu64 "\n", value);
}

/* Zeros are printed too, or increase() would miss the first eviction of each cause. */
static void print_evictions(FILE *file, const char *name, const struct row *row)
{
	for (int cause = 0; cause < CAUSES; cause++) {
		uint64_t count = row->total.departures_by_cause[cause];

		if (count || (cause != CAUSE_UNEVICT && cause < CAUSE_UNKNOWN))
			print_sample(file, name, row, "cause", cause_names[cause], count);
	}
}

static void print_limited(FILE *file, const char *name, const struct row *row)
{
	print_sample(file, name, row, "outcome", "gtt", row->total.limit_spills);
	print_sample(file, name, row, "outcome", "failed", row->total.limit_failures);
}

static void print_lost(FILE *file, const char *name, const struct row *row)
{
	for (int delay = 0; delay < DELAYS; delay++)
		if (delay != DELAY_STOPPED || row->sees_stops)
			print_sample(file, name, row, "how", delay_names[delay],
				     row->total.delay_ns[delay]);
	print_sample(file, name, row, "how", "slowed", row->total.slowed_ns);
}

static void print_failed(FILE *file, const char *name, const struct row *row)
{
	print_sample(file, name, row, NULL, NULL, count_failed_calls(&row->total));
}

#define FIELD(member) .field = offsetof(struct row, member)

static const struct family families[] = {
	{ "size_bytes", OF_DEVICE, "VRAM on the device.", FIELD(size) },
	{ "resident_bytes", OF_BOTH, "VRAM in use.", FIELD(resident) },
	{ "evicted_bytes", OF_BOTH, "Buffers that want VRAM and are elsewhere.", FIELD(evicted) },
	{ "stranded_bytes", OF_BOTH, "Evicted bytes that free VRAM and the limits have room for.",
	  FIELD(stranded) },
	{ "limit_bytes", OF_CGROUP, "The cgroup's dmem.max, if it has one.", FIELD(limit) },
	{ "protection_bytes", OF_CGROUP, "The larger of dmem.min and dmem.low, if either is set.",
	  FIELD(protection) },
	{ "moved_bytes_total", OF_BOTH, "Bytes copied to move buffers.", FIELD(total.moved_bytes) },
	{ "pingpong_bytes_total", OF_BOTH, "Moved bytes that undid a recent move.",
	  FIELD(total.pingpong_bytes) },
	{ "evictions_total", OF_BOTH, "Buffers that left VRAM.", .print = print_evictions },
	{ "limited_allocations_total", OF_BOTH,
	  "Allocations that a dmem limit sent to GTT or failed.", .print = print_limited },
	{ "gpu_seconds_total", OF_BOTH | NEEDS_JOBS, "Time on the GFX and compute engines.",
	  FIELD(total.gpu_ns) },
	{ "lost_seconds_total", OF_BOTH | NEEDS_JOBS, "Time lost to moves and spills.",
	  .print = print_lost },
	{ "failed_calls_total", OF_BOTH | NEEDS_JOBS, "Calls that failed for lack of memory.",
	  .print = print_failed },
};

static bool is_counter(const char *name)
{
	return !strcmp(strrchr(name, '_'), "_total");
}

static void print_header(FILE *file, const char *name, const char *help)
{
	fprintf(file, "# HELP %s %s\n# TYPE %s %s\n", name, help, name,
		is_counter(name) ? "counter" : "gauge");
}

static void print_row(FILE *file, const struct family *family, const char *name,
		      const struct row *row)
{
	if (family->print)
		family->print(file, name, row);
	else
		print_sample(file, name, row, NULL, NULL,
			     *(const uint64_t *)((const char *)row + family->field));
}

static void print_devices(FILE *file, const struct family *family, const struct model *model,
			  const struct cgroup_totals *totals)
{
	const struct card *card;
	char name[64];

	snprintf(name, sizeof(name), "vramtrace_device_%s", family->name);
	print_header(file, name, family->help);
	model_for_each_card(card, model) {
		const struct row row = {
			.device = card->address,
			.size = card->vram_total,
			.resident = card->vram_used,
			.evicted = card->usage.now.evicted,
			.stranded = totals->stranded[card->index],
			.total = card->usage.total,
			.sees_stops = model->sees_stops,
		};

		if (card->address[0])
			print_row(file, family, name, &row);
	}
}

static void print_cgroups(FILE *file, const struct family *family, const struct model *model,
			  const struct cgroup_totals *totals)
{
	char name[64];

	snprintf(name, sizeof(name), "vramtrace_cgroup_%s", family->name);
	print_header(file, name, family->help);
	for (size_t i = 0; i < totals->count; i++) {
		const struct cgroup_entry *entry = totals->entries[i];
		const struct row row = {
			.device = entry->card->address,
			.cgroup = entry->cgroup,
			.resident = entry->resident,
			.evicted = entry->evicted,
			.stranded = entry->stranded,
			.limit = entry->limit,
			.protection = entry->protection ?: BYTES_UNKNOWN,
			.total = entry->total,
			.sees_stops = model->sees_stops,
		};

		if (row.device[0] && (!entry->absences || is_counter(name)))
			print_row(file, family, name, &row);
	}
}

static void print_scalar(FILE *file, const char *name, const char *help, uint64_t value)
{
	print_header(file, name, help);
	fprintf(file, "%s %" PRIu64 "\n", name, value);
}

void metrics_print(FILE *file, const struct model *model, const struct cgroup_totals *totals,
		   time_t now)
{
	print_header(file, "vramtrace_info", "The version, and whether the kernel has the series.");
	fprintf(file, "vramtrace_info{version=\"%s\",kernel=\"%s\"} 1\n", UNEVICT_VERSION,
		model->patched ? "patched" : "stock");
	print_scalar(file, "vramtrace_last_update_timestamp_seconds", "When this file was written.",
		     now);
	print_scalar(file, "vramtrace_lost_events_total", "Events that the kernel had to drop.",
		     model->lost_events);
	print_scalar(file, "vramtrace_cgroups_truncated",
		     "1 if there are too many cgroups to list.", totals->overflowed);

	for (size_t i = 0; i < ARRAY_SIZE(families); i++) {
		if (families[i].scope & NEEDS_JOBS && !model->timed)
			continue;
		if (families[i].scope & OF_DEVICE)
			print_devices(file, &families[i], model, totals);
		if (families[i].scope & OF_CGROUP)
			print_cgroups(file, &families[i], model, totals);
	}
}
