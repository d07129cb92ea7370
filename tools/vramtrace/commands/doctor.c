// SPDX-License-Identifier: GPL-2.0-only
/* vramtrace doctor: how this machine is set up, whether tracing works, and if not, why. */
#include <argp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "vramtrace/live/checks.h"
#include "commands.h"
#include "vramtrace/format/text_table.h"
#include "lib/booster.h"
#include "lib/cgroup.h"
#include "lib/dmem.h"
#include "lib/radv.h"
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

/* The series is in TTM, which may be a module. */
static bool is_known_stock(const struct kernel *kernel)
{
	return !kernel->series && !access("/sys/module/ttm", F_OK);
}

static void report_kernel(const struct kernel *kernel)
{
	const char *kind = is_known_stock(kernel) ? "stock: " : "";
	struct failure finding;

	failure_set(&finding, 0, "%sLinux %s%s", kernel->series ? "patched: " : kind,
		    kernel->release,
		    kernel_is_before(kernel, 6, 12) ? ", and tracing needs 6.12 or later" : "");
	print_finding(kernel->series ? "ok" : "note", "kernel", &finding);
}

static void report_series(const struct kernel *kernel)
{
	if (kernel->policy)
		note(true, "series", "the kernel has the unevict patches, and their policy is on");
	else if (kernel->series)
		note(false, "series",
		     "the kernel has the unevict patches, but their policy is off; "
		     "'echo 1 | sudo tee /sys/module/ttm/parameters/residency_policy' turns it on");
	else if (!is_known_stock(kernel))
		note(false, "series", "unknown until amdgpu is loaded");
	else
		note(false, "series",
		     "the kernel lacks the unevict patches, so budgets, priorities and clients' "
		     "activity are unknown");
}

static void report_dmem(const struct kernel *kernel)
{
	struct failure why;
	struct gpus gpus;
	int err = dmem_check(CGROUP_MOUNT, "/proc", kernel, NULL, &why);

	gpus_list("/sys", &gpus);
	for (size_t i = 0; !err && i < gpus.count; i++)
		err = dmem_check(CGROUP_MOUNT, "/proc", kernel, gpus.items[i].address, &why);

	if (err)
		print_finding("note", "dmem", &why);
	else if (!dmem_is_on_below(CGROUP_MOUNT))
		note(false, "dmem",
		     "the controller is off, so nothing is limited or protected; "
		     "'sudo vramctl enable' turns it on");
	else if (kernel_is_before(kernel, 7, 3))
		note(false, "dmem",
		     "the controller is on, but before Linux 7.3 a limit cannot be lowered below "
		     "what is in use, and protection makes no room for new buffers");
	else
		note(true, "dmem", "the controller is on");
}

static void report_boosters(void)
{
	struct boosters boosters;
	struct failure finding;

	boosters_find("/proc", &boosters);
	boosters_describe(&boosters, &finding);
	/* Each kind needs the other. */
	print_finding(!*boosters.base == !*boosters.focus ? "ok" : "note", "booster", &finding);
}

static void report_radv(const struct kernel *kernel)
{
	static struct radv_drivers drivers;

	radv_find(&drivers);
	if (!drivers.count)
		note(false, "radv", "no Vulkan manifest leads to RADV");
	for (size_t i = 0; i < drivers.count; i++) {
		const struct radv_driver *driver = &drivers.items[i];
		const char *state = "has the unevict patches";
		struct failure finding;

		if (!driver->patched)
			state = "lacks the unevict patches, so games' priorities do not reach the kernel";
		else if (!kernel->series)
			state = "has the unevict patches, which do nothing without the kernel's";
		failure_set(&finding, 0, "%s %s", driver->library, state);
		print_finding(driver->patched && kernel->series ? "ok" : "note", "radv", &finding);
	}
}

/* None of this needs privileges, and none of it stands in the way of tracing. */
static void report_setup(void)
{
	struct kernel kernel;

	kernel_read("/sys", &kernel);
	report_kernel(&kernel);
	report_series(&kernel);
	report_dmem(&kernel);
	report_boosters();
	report_radv(&kernel);
}

static void examine_gpu(const struct live *live, const struct gpu *gpu)
{
	struct failure finding;

	failure_set(&finding, 0, "card%d (%s) has %s of VRAM", gpu->card, gpu->address,
		    size_text(gpu->vram_total).text);
	print_finding("ok", "gpu", &finding);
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
		.doc = "Report the kernel, the unevict patches, dmem, boosters and RADV. Then check "
		       "what tracing needs, try it, and say how to fix what fails.",
	};
	struct failure finding;
	bool healthy = true;

	if (argp_parse(&argp, argc, argv, 0, NULL, NULL))
		return argp_err_exit_status;
	report_setup();
	for (size_t i = 0; i < check_count; i++) {
		int err = checks[i].run("/sys", &finding);

		print_finding(err ? "FAIL" : "ok", checks[i].name, &finding);
		healthy &= !err;
	}
	return healthy && try_tracing() ? EXIT_SUCCESS : EXIT_FAILURE;
}
