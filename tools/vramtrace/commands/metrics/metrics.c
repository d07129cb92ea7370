// SPDX-License-Identifier: GPL-2.0-only
/* vramtrace metrics: keeps a file up to date for node_exporter's textfile collector. */
#include <errno.h>
#include <string.h>

#include "vramtrace/commands/commands.h"
#include "lib/cgroup.h"
#include "lib/message.h"
#include "text.h"
#include "vramtrace/commands/options.h"
#include "vramtrace/format/output.h"

#define INTERVAL_DEFAULT (15 * NSEC_PER_SEC)

struct exporter {
	const char *path;
	struct cgroup_totals totals;
	bool has_written;
	bool is_failing;
	bool has_overflowed;
	struct failure why; /* while it is failing */
};

static int write_file(const struct exporter *exporter, const struct model *model,
		      struct failure *why)
{
	struct output output;
	int err = output_open(&output, exporter->path, why);

	if (err)
		return err;
	metrics_print(output.file, model, &exporter->totals, time(NULL));
	return output_commit(&output, why);
}

static int update(void *self, const struct model *model, struct failure *why)
{
	struct exporter *exporter = self;
	int err;

	if (cgroup_totals_update(&exporter->totals, model, CGROUP_MOUNT))
		return failure_set(why, ENOMEM, "out of memory");
	if (exporter->totals.overflowed && !exporter->has_overflowed)
		complain("listing only %d cgroups: choose some with --cgroup", CGROUP_TOTALS_MAX);
	exporter->has_overflowed |= exporter->totals.overflowed;

	err = write_file(exporter, model, &exporter->why);
	if (err && (!exporter->has_written || !strcmp(exporter->path, "-")))
		return failure_set(why, -err, "%s", exporter->why.text);

	/* A disk that is full for a while should not cost the counters. */
	if (err && !exporter->is_failing)
		complain("%s; trying again at each interval", exporter->why.text);
	exporter->is_failing = err;
	exporter->has_written = true;
	return 0;
}

/* A file is there at once. Standard output gets exactly COUNT sets, which must not repeat. */
static int ready(void *self, const struct model *model, struct failure *why)
{
	const struct exporter *exporter = self;

	return strcmp(exporter->path, "-") ? update(self, model, why) : 0;
}

static int finish(void *self, const struct model *model, struct failure *why)
{
	const struct exporter *exporter = self;

	return exporter->is_failing ? failure_set(why, EIO, "%s", exporter->why.text) : 0;
}

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	struct exporter *exporter = state->input;

	if (key != 'o')
		return ARGP_ERR_UNKNOWN;
	exporter->path = arg;
	return 0;
}

int metrics_main(int argc, char **argv)
{
	static const struct argp_option flags[] = {
		{ "output", 'o', "FILE.prom", 0, "The file to replace at each interval, or -", 1 },
		{},
	};
	static const struct argp argp = {
		.options = flags,
		.parser = parse_option,
		.args_doc = "-o FILE.prom [INTERVAL [COUNT]]",
		.doc = "Write Prometheus metrics per GPU and cgroup, every 15 s unless told.\v"
		       "Examples:\n"
		       "  vramtrace metrics -o /var/lib/prometheus/node-exporter/vram.prom\n"
		       "  vramtrace metrics -o - 1 1     print them once",
	};
	static const struct view view = { .ready = ready, .tick = update, .finish = finish };
	struct session_options options = SESSION_DEFAULTS;
	struct exporter exporter = {};
	int status;

	options.interval = INTERVAL_DEFAULT;
	options_parse(&argp, &exporter, TAKES_LIVE | TAKES_INTERVAL, &options, argc, argv);
	if (!exporter.path || !exporter.path[0])
		usage_error("metrics needs a file to write, as in -o vram.prom");
	if (options.filter.pids || options.filter.name)
		usage_error("metrics are per cgroup: use --cgroup, not --pid or --name");
	options.output = exporter.path;
	options.keep_user = true;

	status = session_run(&options, &view, &exporter);
	cgroup_totals_free(&exporter.totals);
	return status;
}
