// SPDX-License-Identifier: GPL-2.0-only
#include "placement.h"

#include <err.h>
#include <stddef.h>
#include <string.h>

#include "direct.h"
#include "lab/softgpu/probe.h"

#define MAX_PROBED 256

/* The first and the last byte of each buffer are probed. */
struct probe_memory {
	uint32_t ib[DIRECT_ALIGN_DWORDS];
	uint64_t addresses[MAX_PROBED][2];
	uint8_t places[MAX_PROBED][2];
};

_Static_assert(sizeof(struct probe_memory) <= DIRECT_MEMORY_SIZE, "the probe does not fit");

static void run_probe(struct probe_memory *shared, uint64_t address, unsigned int addresses)
{
	memset(shared->places, SOFTGPU_PLACE_UNKNOWN, sizeof(shared->places));
	direct_submit(
		softgpu_probe_emit(shared->ib, address + offsetof(struct probe_memory, addresses),
				   addresses, address + offsetof(struct probe_memory, places)));
	direct_wait();
}

uint64_t bytes_in_vram(const struct bo *const *bos, unsigned int count)
{
	uint64_t address, bytes = 0;
	struct probe_memory *shared = direct_memory(&address);

	if (count > MAX_PROBED)
		errx(1, "cannot probe more than %d buffers", MAX_PROBED);
	for (unsigned int i = 0; i < count; i++) {
		shared->addresses[i][0] = bos[i]->address;
		shared->addresses[i][1] = bos[i]->address + bos[i]->size - 1;
	}
	run_probe(shared, address, 2 * count);
	for (unsigned int i = 0; i < count; i++) {
		const uint8_t *places = shared->places[i];

		if (places[0] == SOFTGPU_PLACE_UNKNOWN)
			errx(1, "the placement probe got no answer: this is not the lab's GPU");
		if (softgpu_place_is_vram(places[0]) && softgpu_place_is_vram(places[1]))
			bytes += bos[i]->size;
	}
	return bytes;
}
