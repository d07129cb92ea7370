// SPDX-License-Identifier: GPL-2.0-only
/* What the supervisor does to the workers. The weights are copies in a deck. */
#include <fcntl.h>
#include <unistd.h>

#include "soak.h"
#include "amdgpu/gem_client.h"

#define TTM_PARAMETERS "/sys/module/ttm/parameters"

unsigned long swapped_buffers;

static void kill_worker(void)
{
	workers_kill(random_below(board->with_rocm ? WORKERS : GRAPHICS_WORKERS));
}

/* With the workers' buffers, this is more than GTT holds. */
static void fill_gtt(void)
{
	struct drm_amdgpu_info_vram_gtt sizes;
	int fd = open(board->cards[!random_below(4)].render_node, O_RDWR | O_CLOEXEC);

	if (fd < 0 || query_info(fd, AMDGPU_INFO_VRAM_GTT, &sizes, sizeof(sizes)))
		fail("cannot ask for the size of GTT: %m");
	workers_pause();
	for (uint64_t filled = 0; filled < sizes.gtt_size; filled += 2 * MIB) {
		union drm_amdgpu_gem_create request = {
			.in = { .bo_size = 2 * MIB, .domains = AMDGPU_GEM_DOMAIN_GTT },
		};

		drm_call(fd, DRM_IOCTL_AMDGPU_GEM_CREATE, &request);
	}
	workers_resume();
	workers_run(OPERATIONS_DURING);
	close(fd);
}

static void swap_out(void)
{
	uint64_t limit = number_after(get(TTM_PARAMETERS "/pages_limit"), "");
	unsigned long before = swapped_buffers;

	put_number(random_below(4 * MIB / PAGE), TTM_PARAMETERS, "pages_limit");
	for (int round = 0; swapped_buffers == before && round < MAX_ROUNDS; round++) {
		workers_run(event_gap);
		for (int i = 0; i < CARDS; i++)
			swapped_buffers += number_after(get(CARD_DEBUGFS "/softgpu/census",
							    board->cards[i].address),
							"swapped: ");
	}
	put_number(limit, TTM_PARAMETERS, "pages_limit");
	counters_check();
}

static void change_tunables(void)
{
	put_number(16U << random_below(8), TTM_PARAMETERS, "unevict_rate");
	put("N", TTM_PARAMETERS "/residency_policy");
	workers_run(OPERATIONS_DURING);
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
	{ "checkpoint", 16, counters_check },
	{ "fail-moves", 6, inject_moves },
	{ "fail-allocations", 6, inject_allocations },
	{ "fail-kmalloc", 6, inject_kmalloc },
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
