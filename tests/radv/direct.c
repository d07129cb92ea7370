// SPDX-License-Identifier: GPL-2.0-only
#include "direct.h"

#include <amdgpu.h>
#include <err.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "lib/uapi.h"

#define PM4_PADDING 0xffff1000

#define DRM(call)                                                   \
	do {                                                        \
		int error = (call);                                 \
		if (error)                                          \
			errx(1, "%s: %s", #call, strerror(-error)); \
	} while (0)

static uint32_t *memory;
static uint64_t memory_address;
static amdgpu_bo_list_handle bo_list;
static struct amdgpu_cs_fence fence = { .ip_type = AMDGPU_HW_IP_GFX };

/* libdrm keeps one device for a process, so this one has the Vulkan driver's address space. */
static void join_driver(void)
{
	struct amdgpu_bo_alloc_request request = { .alloc_size = DIRECT_MEMORY_SIZE,
						   .preferred_heap = AMDGPU_GEM_DOMAIN_GTT };
	int fd = open(RENDER_NODE, O_RDWR | O_CLOEXEC);
	amdgpu_device_handle device;
	amdgpu_va_handle range;
	uint32_t major, minor;
	amdgpu_bo_handle bo;

	if (fd < 0)
		err(1, RENDER_NODE);
	DRM(amdgpu_device_initialize(fd, &major, &minor, &device));
	close(fd);
	DRM(amdgpu_cs_ctx_create(device, &fence.context));
	DRM(amdgpu_bo_alloc(device, &request, &bo));
	DRM(amdgpu_va_range_alloc(device, amdgpu_gpu_va_range_general, DIRECT_MEMORY_SIZE, 0, 0,
				  &memory_address, &range, 0));
	DRM(amdgpu_bo_va_op(bo, 0, DIRECT_MEMORY_SIZE, memory_address, 0, AMDGPU_VA_OP_MAP));
	DRM(amdgpu_bo_cpu_map(bo, (void **)&memory));
	DRM(amdgpu_bo_list_create(device, 1, &bo, NULL, &bo_list));
}

void *direct_memory(uint64_t *address)
{
	if (!memory)
		join_driver();
	if (address)
		*address = memory_address;
	return memory;
}

void direct_submit(uint32_t dwords)
{
	struct amdgpu_cs_ib_info ib = { .ib_mc_address = memory_address, .size = dwords };
	struct amdgpu_cs_request request = {
		.ip_type = AMDGPU_HW_IP_GFX, .resources = bo_list, .number_of_ibs = 1, .ibs = &ib
	};

	while (ib.size % DIRECT_ALIGN_DWORDS)
		memory[ib.size++] = PM4_PADDING;
	DRM(amdgpu_cs_submit(fence.context, 0, &request, 1));
	fence.fence = request.seq_no;
}

void direct_wait(void)
{
	uint32_t done;

	DRM(amdgpu_cs_query_fence_status(&fence, AMDGPU_TIMEOUT_INFINITE, 0, &done));
}
