// SPDX-License-Identifier: GPL-2.0-only
/*
 * A ROCm process holds a plain GEM buffer, which no fence keeps from moving under its queue.
 * Prints how much the process has in VRAM after another client has asked for all of it.
 */
#include <stdio.h>

#include "amdgpu/rocm.h"
#include "tests/support/lab/must.h"

#define IDLE_SECONDS 4

int main(void)
{
	struct drm_amdgpu_info_vram_budget usage;
	int fd = gem_open_client(), rival;

	must(rocm_ops.open(&fd), "create a ROCm queue");
	if (!gem_create(fd, 100 * MIB, VRAM_OR_GTT, 0))
		err(1, "cannot create the buffer");
	sleep(IDLE_SECONDS);

	rival = gem_open_client();
	for (int i = 0; i < 64; i++)
		if (!gem_create(rival, 4 * MIB, VRAM_OR_GTT, AMDGPU_GEM_CREATE_VM_ALWAYS_VALID))
			err(1, "cannot create the rival's buffers");
	sleep(1);

	must(query_budget(fd, &usage), "query");
	printf("%llu MiB\n", (unsigned long long)(usage.resident / MIB));
	return 0;
}
