// SPDX-License-Identifier: GPL-2.0-only
/* What the supervisor does to the workers. The weights are copies in a deck. */
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "soak.h"
#include "tests/lab/client.h"

#define TTM_PARAMETERS "/sys/module/ttm/parameters"
/* How long a disturbance lasts */
#define OPERATIONS_DURING (3 * event_gap)
/* One that has had no effect yet is prolonged. */
#define MAX_ROUNDS 8

unsigned long failed_moves, failed_allocations, swapped_buffers;

static void put_number(uint64_t number, const char *dir, const char *file)
{
	char text[32];

	snprintf(text, sizeof(text), "%" PRIu64, number);
	put(text, "%s/%s", dir, file);
}

static void kill_worker(void)
{
	crew_kill(random_below(WORKERS));
}

/* Returns how many of @what the software GPU made fail. */
static uint64_t inject(const char *what, unsigned int percent)
{
	char dir[64], file[32];
	uint64_t before, failed = 0;

	snprintf(dir, sizeof(dir), CARD_DEBUGFS "/softgpu", board->cards[!random_below(4)].address);
	snprintf(file, sizeof(file), "fail_%s", what);
	before = number_after(get("%s/failed_%s", dir, what), "");
	board->injections++;
	put_number(percent, dir, file);
	for (int round = 0; !failed && round < MAX_ROUNDS; round++) {
		crew_work(OPERATIONS_DURING);
		failed = number_after(get("%s/failed_%s", dir, what), "") - before;
	}
	put_number(0, dir, file);
	board->injections++;
	return failed;
}

static void fail_moves(void)
{
	failed_moves += inject("moves", 5 + random_below(45));
}

static void fail_allocations(void)
{
	failed_allocations += inject("allocations", 2 + random_below(28));
}

bool can_fail_kmalloc(void)
{
	return !access(DEBUGFS "/failslab", F_OK);
}

/* The kernel's own injection, for any task with code from about this module on its stack */
static void fail_kmalloc(void)
{
	const char *dir = random_below(3) ? DEBUGFS "/failslab" : DEBUGFS "/fail_page_alloc";
	const char *module = random_below(2) ? "ttm" : "amdgpu";
	uint64_t start, size;

	start = number_after(get("/sys/module/%s/sections/.text", module), "");
	size = number_after(get("/sys/module/%s/coresize", module), "");
	put_number(start, dir, "require-start");
	put_number(start + size, dir, "require-end");
	put_number(32, dir, "stacktrace-depth");
	put_number(0, dir, "verbose");
	put("N", "%s/ignore-gfp-wait", dir);
	put("-1", "%s/times", dir);
	if (strstr(dir, "page")) {
		put("N", "%s/ignore-gfp-highmem", dir);
		put_number(0, dir, "min-order");
	}

	board->injections++;
	put_number(1 + random_below(5), dir, "probability");
	crew_work(OPERATIONS_DURING);
	put_number(0, dir, "probability");
	board->injections++;
}

/* With the workers' buffers, this is more than GTT holds. */
static void fill_gtt(void)
{
	struct drm_amdgpu_info_vram_gtt sizes;
	int fd = open(board->cards[!random_below(4)].render_node, O_RDWR | O_CLOEXEC);

	if (fd < 0 || query(fd, AMDGPU_INFO_VRAM_GTT, &sizes, sizeof(sizes)))
		fail("cannot ask for the size of GTT: %m");
	crew_pause();
	for (uint64_t filled = 0; filled < sizes.gtt_size; filled += 2 * MIB) {
		union drm_amdgpu_gem_create request = {
			.in = { .bo_size = 2 * MIB, .domains = AMDGPU_GEM_DOMAIN_GTT },
		};

		drm_call(fd, DRM_IOCTL_AMDGPU_GEM_CREATE, &request);
	}
	crew_resume();
	crew_work(OPERATIONS_DURING);
	close(fd);
}

static void swap_out(void)
{
	uint64_t limit = number_after(get(TTM_PARAMETERS "/pages_limit"), "");
	unsigned long before = swapped_buffers;

	put_number(random_below(4 * MIB / PAGE), TTM_PARAMETERS, "pages_limit");
	for (int round = 0; swapped_buffers == before && round < MAX_ROUNDS; round++) {
		crew_work(event_gap);
		for (int i = 0; i < CARDS; i++)
			swapped_buffers += number_after(get(CARD_DEBUGFS "/softgpu/census",
							    board->cards[i].address),
							"swapped: ");
	}
	put_number(limit, TTM_PARAMETERS, "pages_limit");
	books_check();
}

static void change_tunables(void)
{
	put_number(16U << random_below(8), TTM_PARAMETERS, "unevict_rate");
	put("N", TTM_PARAMETERS "/residency_policy");
	crew_work(OPERATIONS_DURING);
	put("Y", TTM_PARAMETERS "/residency_policy");
}

static void attach_tracer(void)
{
	if (!tracer_is_attached())
		tracer_start();
}

const struct action events[] = {
	{ "kill", 24, kill_worker },
	{ "change-limit", 40, cgroups_change_limit },
	{ "remove-cgroup", 8, cgroups_remove_one },
	{ "checkpoint", 16, books_check },
	{ "fail-moves", 6, fail_moves },
	{ "fail-allocations", 6, fail_allocations },
	{ "fail-kmalloc", 6, fail_kmalloc },
	{ "fill-gtt", 2, fill_gtt },
	{ "swap-out", 3, swap_out },
	{ "tunables", 2, change_tunables },
	{ "suspend", 2, device_suspend },
	{ "reset", 1, device_reset },
	{ "unbind", 1, device_rebind },
	{ "unload", 1, device_reload },
	{ "vramtrace", 1, attach_tracer },
	{ NULL, 0, NULL },
};
