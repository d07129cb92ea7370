// SPDX-License-Identifier: GPL-2.0-only
/* vramtrace doctor: whether tracing works here, and if not, why. */
#include <argp.h>
#include <stdio.h>
#include <stdlib.h>

#include "vramtrace/live/checks.h"
#include "commands.h"
#include "vramtrace/format/text_table.h"
#include "lib/dmem.h"
#include "lib/cgroup.h"
#include "vramtrace/live/live.h"

static void print_finding(const char *state, const char *name, const struct failure *finding)
{
	printf("%-5s %-11s %s\n", state, name, finding->text);
}

static void note(bool fine, const char *name, const char *text)
{
	struct failure finding;

	failure_set(&finding, 0, "%s", text);
	print_finding(fine ? "ok" : "note", name, &finding);
}

static void examine_gpu(const struct live *live, const struct gpu *gpu)
{
	struct failure finding;
	uint64_t capacity;

	failure_set(&finding, 0, "card%d (%s) has %s of VRAM", gpu->card, gpu->address,
		    size_text(gpu->vram_total).text);
	print_finding("ok", "gpu", &finding);
	if (dmem_read(CGROUP_MOUNT, "dmem.capacity", gpu->address, &capacity))
		note(false, "dmem",
		     "the dmem controller is off or missing, so limits are unknown; "
		     "'sudo vramctl enable' turns it on");
	if (live->probes.patched && !live->sampler.policies[gpu->card])
		note(false, "debugfs",
		     "budgets are unknown without it; 'sudo mount -t debugfs none /sys/kernel/debug'");
}

static bool try_tracing(void)
{
	static struct live live;
	struct failure finding;
	int err = live_open(&live, 0, &finding);

	if (!err)
		failure_set(&finding, 0, "%u programs loaded and attached", live.probes.attached);
	print_finding(err ? "FAIL" : "ok", "probes", &finding);
	if (!err) {
		note(live.probes.patched, "kernel",
		     live.probes.patched ?
			     "patched: it has the series' tracepoints" :
			     "stock: budgets, priorities and clients' activity are unknown");
		if (*live.probes.missing) {
			failure_set(&finding, 0, "it lacks %s, so no move has that cause",
				    live.probes.missing);
			print_finding("note", "causes", &finding);
		}
		if (!live.sampler.gpus.count)
			note(false, "gpu",
			     "amdgpu drives no GPU; 'sudo dmesg | grep amdgpu' may say why");
		for (size_t i = 0; i < live.sampler.gpus.count; i++)
			examine_gpu(&live, &live.sampler.gpus.items[i]);
	}
	live_close(&live);
	return !err;
}

int doctor_main(int argc, char **argv)
{
	static const struct argp argp = {
		.doc = "Check what tracing needs, try it, and say how to fix what fails.",
	};
	struct failure finding;
	bool healthy = true;

	if (argp_parse(&argp, argc, argv, 0, NULL, NULL))
		return argp_err_exit_status;
	for (size_t i = 0; i < check_count; i++) {
		int err = checks[i].run("/sys", &finding);

		print_finding(err ? "FAIL" : "ok", checks[i].name, &finding);
		healthy &= !err;
	}
	return healthy && try_tracing() ? EXIT_SUCCESS : EXIT_FAILURE;
}
