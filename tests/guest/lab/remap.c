// SPDX-License-Identifier: GPL-2.0-only
/*
 * A ROCm process fails to map a buffer, which leaves the range waiting to be cleared, and tries
 * again. Prints whether the second mapping survives the next unmap, which clears what waits.
 */
#include <hsakmt.h>
#include <stdio.h>

#include "amdgpu/kfd.h"
#include "amdgpu/queue.h"
#include "lab/softgpu/probe.h"
#include "lib/kernfile.h"
#include "tests/support/lab/must.h"

/* It ends in the middle of a new page table, which the clearing needs too. */
#define SIZE (16 * MIB + PAGE)

static struct queue queue;

static void fail_allocations(const char *percent)
{
	must(kernfile_write("/sys/kernel/debug/dri/0", "softgpu/fail_allocations", percent),
	     "inject failures");
}

static bool map(void *address, uint64_t size, uint32_t node)
{
	return !hsaKmtMapMemoryToGPUNodes(address, size, NULL, (HsaMemMapFlags){ 0 }, 1, &node);
}

static bool is_mapped(void *address)
{
	struct batch *batch = &queue.frames[0];

	must(queue_begin(&queue, batch), "begin a job");
	batch->probe_addresses[0] = (uintptr_t)address;
	queue_probe(&queue, 1);
	must(queue_submit(&queue, NULL, 0) ?: queue_wait(&queue), "run a job");
	if (batch->probe_results[0] == SOFTGPU_PLACE_UNKNOWN)
		errx(1, "the probe did not run");
	return batch->probe_results[0] != SOFTGPU_PLACE_UNMAPPED;
}

int main(void)
{
	struct queue_layout layout = {
		.rocm = &rocm_ops, .frames = 1, .frame_dwords = 64, .frame_probes = 1
	};
	HsaMemFlags flags = { .ui32 = { .NonPaged = 1, .CoarseGrain = 1 } };
	struct kfd_node node;
	struct memory other;
	void *address;

	must(queue_open(&queue, "/dev/dri/renderD128", layout), "create a ROCm queue");
	must(kfd_find_node(queue.fd, &node), "find the card");
	must(memory_create(&queue, &other, PAGE, AMDGPU_GEM_DOMAIN_GTT, 0), "create a buffer");
	if (hsaKmtAllocMemory(node.index, SIZE, flags, &address))
		errx(1, "cannot allocate");

	fail_allocations("100");
	if (map(address, SIZE, node.index))
		errx(1, "the first mapping did not fail");
	if (hsaKmtUnmapMemoryToGPU(other.bo) || !map(other.bo, PAGE, node.index))
		errx(1, "the failure keeps another buffer from being mapped");
	fail_allocations("0");
	if (!map(address, SIZE, node.index) || !is_mapped(address))
		errx(1, "the second mapping failed");

	must(memory_destroy(&queue, &other), "unmap the other buffer");
	puts(is_mapped(address) ? "kept" : "cleared");
	return 0;
}
