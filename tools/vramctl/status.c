// SPDX-License-Identifier: GPL-2.0-only
/* vramctl status: gathers the figures, and notes which cannot be had. */
#include "status.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "commands.h"
#include "controller.h"
#include "lib/cgroup.h"
#include "lib/message.h"
#include "request.h"
#include "rival.h"
#include "shared.h"

enum {
	OPTION_JSON = 0x200
};

struct options {
	struct request request;
	bool json;
};

static const struct argp_child children[] = { { .argp = &device_argp }, { 0 } };

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	struct options *options = state->input;

	if (key == ARGP_KEY_INIT)
		request_attach(state, children, &options->request);
	else if (key == OPTION_JSON)
		options->json = true;
	else if (key == ARGP_KEY_ARG)
		usage_error("status takes no argument, but got '%s'", arg);
	else
		return ARGP_ERR_UNKNOWN;
	return 0;
}

static void note(struct status *status, const char *text)
{
	for (size_t i = 0; i < status->note_count; i++)
		if (!strcmp(status->notes[i].text, text))
			return;
	if (status->note_count < NOTES_MAX)
		failure_set(&status->notes[status->note_count++], 0, "%s", text);
}

static uint64_t read_device_evicted(struct status *status, const struct gpu *gpu)
{
	uint64_t bytes = BYTES_UNKNOWN;
	int err;

	if (gpu->suspended) {
		note(status, "A suspended GPU is not woken to ask for its evicted total.");
		return bytes;
	}

	err = gpu_query_evicted(gpu, &bytes);
	if (err == -EINVAL)
		note(status,
		     "This kernel lacks the unevict patches, so it cannot tell evicted bytes, budgets or which clients are active.");
	else if (err)
		note(status,
		     "A GPU's evicted total is unknown, because its render node cannot be opened.");
	return bytes;
}

static void note_controller(struct status *status, const struct gpus *gpus)
{
	struct failure why;

	if (controller_check(gpus, &why))
		failure_set(&why, 0, "There are no peaks, limits or protection, since %s.",
			    why.text);
	else if (!controller_is_on_below("/"))
		failure_set(
			&why, 0,
			"The dmem controller is off, so cgroups have no peaks, limits or protection: see 'vramctl enable --help'.");
	else
		return;
	note(status, why.text);
}

static void note_boosters(struct status *status)
{
	struct failure finding;

	boosters_find("/proc", &status->boosters);
	if (!boosters_describe(&status->boosters, &finding))
		return;
	failure_set(&finding, 0, "Boosters: %s.", finding.text);
	note(status, finding.text);
}

/* Says why a protected process has lost VRAM, or could. Half of the notes are for these. */
static void note_rivals(struct status *status, const struct snapshot *snapshot,
			const struct drm_clients *clients)
{
	struct kernel kernel;
	struct contest contest = { .mount = CGROUP_MOUNT, .kernel = &kernel, .gpu = snapshot->gpu };

	kernel_read("/sys", &kernel);
	for (size_t i = 0; i < snapshot->process_count && status->note_count < NOTES_MAX / 2; i++) {
		const struct process_row *row = &snapshot->processes[i];
		struct failure finding;

		contest.cgroup = row->client->cgroup;
		if (!row->figures.protection)
			continue;
		if (rival_explain_spill(&contest, clients, &finding))
			failure_set(&finding, 0, "Of %s[%d], %s.", row->client->comm,
				    row->client->pid, finding.text);
		else if (row->figures.resident >= notable_bytes(snapshot->gpu) &&
			 rival_find_unchecked(&contest, &finding))
			failure_set(&finding, 0, "The protection of %s[%d] may not hold: %s.",
				    row->client->comm, row->client->pid, finding.text);
		else
			continue;
		note(status, finding.text);
	}
}

static int gather(struct status *status, const struct gpus *gpus, struct drm_clients *clients)
{
	const char *mount = access(CGROUP_MOUNT "/cgroup.controllers", F_OK) ? NULL : CGROUP_MOUNT;

	for (size_t i = 0; i < gpus->count; i++) {
		struct snapshot *snapshot = &status->snapshots[status->count++];
		int err;

		count_shared_once(mount, &gpus->items[i], clients);
		err = snapshot_take(snapshot, mount, &gpus->items[i], clients);
		if (err)
			return err;
		note_rivals(status, snapshot, clients);
		/* Last, because opening the device charges a page table to our own cgroup. */
		status->evicted[i] = read_device_evicted(status, &gpus->items[i]);
	}

	note_controller(status, gpus);
	note_boosters(status);
	if (clients->hidden)
		note(status,
		     "Other users' processes are hidden, and left out of the cgroups' evicted bytes and budgets. Root sees all.");
	return 0;
}

static int show(const struct options *options)
{
	struct status status = { 0 };
	struct drm_clients clients;
	int err = fdinfo_scan("/proc", &clients);

	if (!err)
		err = gather(&status, &options->request.gpus, &clients);
	if (!err && options->json)
		status_print_json(&status);
	else if (!err)
		status_print_table(&status);

	for (size_t i = 0; i < status.count; i++)
		snapshot_free(&status.snapshots[i]);
	drm_clients_free(&clients);
	return err;
}

int status_main(int argc, char **argv)
{
	static const struct argp_option flags[] = {
		{ "json", OPTION_JSON, NULL, 0, "Print one JSON object, with sizes in bytes", 0 },
		{ 0 },
	};
	static const struct argp argp = {
		.options = flags,
		.parser = parse_option,
		.doc = "Show VRAM per GPU, cgroup and process.\vA '-' is a figure that is not known.",
		.children = children,
	};
	struct options options = { 0 };
	int err;

	if (argp_parse(&argp, argc, argv, 0, NULL, &options))
		return EXIT_USAGE;
	if (!options.request.gpus.count) {
		complain("there is no amdgpu device: check that the driver is loaded");
		return EXIT_FAILURE;
	}

	err = show(&options);
	if (err)
		complain("cannot read the processes in /proc: %s", strerror(-err));
	return err ? EXIT_FAILURE : EXIT_SUCCESS;
}
