// SPDX-License-Identifier: GPL-2.0-only
#include "renderer.h"

#include "lab/softgpu/work.h"
#include "tests/radv/direct.h"

#define MAX_RANGES 1024

_Static_assert(SOFTGPU_WORK_DWORDS + MAX_RANGES * SOFTGPU_RANGE_DWORDS + DIRECT_ALIGN_DWORDS <=
		       DIRECT_MEMORY_SIZE / sizeof(uint32_t),
	       "the work packet does not fit");

static uint32_t ranges;

static uint32_t packet_dwords(void)
{
	return SOFTGPU_WORK_DWORDS + ranges * SOFTGPU_RANGE_DWORDS;
}

void frame_read(const struct memory *memory, uint64_t offset, uint32_t size, unsigned int percent)
{
	uint32_t *ib = direct_memory(NULL);

	if (ranges == MAX_RANGES)
		errx(1, "a frame reads more than %d ranges", MAX_RANGES);
	softgpu_range_emit(ib + packet_dwords(), memory->bo->address + offset, size,
			   (uint64_t)size * percent / 100);
	ranges++;
}

void frame_run(unsigned int microseconds)
{
	softgpu_work_emit(direct_memory(NULL), microseconds, ranges);
	direct_submit(packet_dwords());
	ranges = 0;

	/* The driver submits too, with its own buffers. The CPU does this while the GPU is busy. */
	commands_begin();
	commands_end();
	direct_wait();
}
