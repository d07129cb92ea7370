// SPDX-License-Identifier: GPL-2.0-only
#include "placement.h"

#include <amdgpu.h>
#include <err.h>
#include <fcntl.h>
#include <stddef.h>
#include <string.h>
#include <unistd.h>

#include "lab/softgpu/probe.h"
#include "lib/uapi.h"

#define MAX_PROBED 256
#define IB_DWORDS 8
#define PM4_PADDING 0xffff1000
#define MAPPING_SIZE 8192

#define DRM(call)                                                   \
	do {                                                        \
		int error = (call);                                 \
		if (error)                                          \
			errx(1, "%s: %s", #call, strerror(-error)); \
	} while (0)

/* The first and the last byte of each buffer are probed. */
struct probe_memory {
	uint32_t ib[IB_DWORDS];
	uint64_t addresses[MAX_PROBED][2];
	uint8_t places[MAX_PROBED][2];
};

static struct probe_memory *shared;
static uint64_t shared_address;
static amdgpu_context_handle context;
static amdgpu_bo_list_handle bo_list;

/* libdrm keeps one device for a process, so this one has the Vulkan driver's address space. */
static void join_driver(void)
{
	struct amdgpu_bo_alloc_request request = { .alloc_size = MAPPING_SIZE,
						   .preferred_heap = AMDGPU_GEM_DOMAIN_GTT };
	int fd = open(RENDER_NODE, O_RDWR | O_CLOEXEC);
	amdgpu_device_handle device;
	amdgpu_va_handle range;
	uint32_t major, minor;
	amdgpu_bo_handle bo;

	_Static_assert(sizeof(*shared) <= MAPPING_SIZE, "the probe's memory is too small");
	if (fd < 0)
		err(1, RENDER_NODE);
	DRM(amdgpu_device_initialize(fd, &major, &minor, &device));
	close(fd);
	DRM(amdgpu_cs_ctx_create(device, &context));
	DRM(amdgpu_bo_alloc(device, &request, &bo));
	DRM(amdgpu_va_range_alloc(device, amdgpu_gpu_va_range_general, MAPPING_SIZE, 0, 0,
				  &shared_address, &range, 0));
	DRM(amdgpu_bo_va_op(bo, 0, MAPPING_SIZE, shared_address, 0, AMDGPU_VA_OP_MAP));
	DRM(amdgpu_bo_cpu_map(bo, (void **)&shared));
	DRM(amdgpu_bo_list_create(device, 1, &bo, NULL, &bo_list));
}

static void run_probe(unsigned int addresses)
{
	struct amdgpu_cs_ib_info ib = { .ib_mc_address = shared_address, .size = IB_DWORDS };
	struct amdgpu_cs_request request = {
		.ip_type = AMDGPU_HW_IP_GFX, .resources = bo_list, .number_of_ibs = 1, .ibs = &ib
	};
	struct amdgpu_cs_fence fence = { .context = context, .ip_type = AMDGPU_HW_IP_GFX };
	uint32_t length, done;

	memset(shared->places, SOFTGPU_PLACE_UNKNOWN, sizeof(shared->places));
	length = softgpu_probe_emit(shared->ib,
				    shared_address + offsetof(struct probe_memory, addresses),
				    addresses,
				    shared_address + offsetof(struct probe_memory, places));
	while (length < IB_DWORDS)
		shared->ib[length++] = PM4_PADDING;
	DRM(amdgpu_cs_submit(context, 0, &request, 1));
	fence.fence = request.seq_no;
	DRM(amdgpu_cs_query_fence_status(&fence, AMDGPU_TIMEOUT_INFINITE, 0, &done));
}

uint64_t bytes_in_vram(const struct bo *const *bos, unsigned int count)
{
	uint64_t bytes = 0;

	if (count > MAX_PROBED)
		errx(1, "cannot probe more than %d buffers", MAX_PROBED);
	if (!shared)
		join_driver();
	for (unsigned int i = 0; i < count; i++) {
		shared->addresses[i][0] = bos[i]->address;
		shared->addresses[i][1] = bos[i]->address + bos[i]->size - 1;
	}
	run_probe(2 * count);
	for (unsigned int i = 0; i < count; i++) {
		const uint8_t *places = shared->places[i];

		if (places[0] == SOFTGPU_PLACE_UNKNOWN)
			errx(1, "the placement probe got no answer: this is not the lab's GPU");
		if (softgpu_place_is_vram(places[0]) && softgpu_place_is_vram(places[1]))
			bytes += bos[i]->size;
	}
	return bytes;
}
