// SPDX-License-Identifier: GPL-2.0-only
/*
 * Pins a framebuffer in full VRAM, where the cheapest range holds a deleted buffer whose job
 * never ends. Prints how many of TTM's time-outs the pin sat through, for stalled.sh.
 */
#include <stdio.h>
#include <time.h>

#include "lib/kernfile.h"
#include "tests/support/lab/must.h"
#include "amdgpu/scanout.h"

#define KNOBS "/sys/kernel/debug/dri/0/softgpu"
#define TTM_WAIT_SECONDS 15
#define FILLERS 64

static struct gem_client client;

int main(void)
{
	uint64_t vram = AMDGPU_GEM_DOMAIN_VRAM;
	struct gem_buffer shown, stuck;
	uint32_t framebuffer = 0;
	time_t start;

	must(client_open(&client, "/dev/dri/card0"), "open the card");
	shown = must_create(&client, 2 * MIB, AMDGPU_GEM_DOMAIN_GTT);
	stuck = must_create(&client, 8 * MIB, AMDGPU_GEM_DOMAIN_VRAM);
	for (int i = 0; i < FILLERS; i++)
		must_create(&client, MIB, AMDGPU_GEM_DOMAIN_VRAM);

	must(kernfile_write(KNOBS, "stall_gfx", "Y"), "stall the ring");
	job_begin(&client);
	job_list(&client, &stuck);
	job_read(&client, stuck.address, 1);
	must(job_submit(&client, AMDGPU_HW_IP_GFX), "submit");
	buffer_free(&client, &stuck);

	must(client_gem_op(&client, shown.handle, AMDGPU_GEM_OP_SET_PLACEMENT, &vram), "want VRAM");
	start = time(NULL);
	must(scanout_show(&client, &shown, &framebuffer), "show the buffer");
	printf("%ld\n", (time(NULL) - start) / TTM_WAIT_SECONDS);
	must(kernfile_write(KNOBS, "stall_gfx", "N"), "let the ring go on");
	return 0;
}
