// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>
#include <xf86drm.h>

#include "cases.h"
#include "direct.h"
#include "game.h"
#include "lib/uapi.h"
#include "pipeline.h"
#include "placement.h"

#define SMALL 65536

/* Mesa's window system code marks a swapchain image's memory with this private structure. */
#define STRUCTURE_TYPE_WSI_MEMORY_ALLOCATE_INFO_MESA 1000001003
struct wsi_memory_allocate_info {
	VkStructureType sType;
	const void *pNext;
	bool implicit_sync;
};

static void report_pair(const char *name, const char *suffix, int64_t value)
{
	char joined[64];

	snprintf(joined, sizeof(joined), "%s_%s", name, suffix);
	report(joined, value);
}

static void report_heaps(void)
{
	VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = device_budget();
	unsigned int local = 0;

	for (uint32_t i = 0; i < device.memory.memoryHeapCount; i++) {
		const VkMemoryHeap *heap = &device.memory.memoryHeaps[i];
		char name[16] = "gtt";

		if (heap->flags & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT)
			snprintf(name, sizeof(name), "vram%u", local++);
		report_pair(name, "size", heap->size);
		report_pair(name, "budget", budget.heapBudget[i]);
		report_pair(name, "usage", budget.heapUsage[i]);
	}
}

/* All that the application and the kernel see of a short life */
void case_describe(void)
{
	group_grow(FIRST, 1, DEVICE_LOCAL, 1.0f);
	group_grow(FIRST, 1, DEVICE_LOCAL, 0.0f);
	group_grow(FIRST, 1, VISIBLE_VRAM, 0.0f);
	pipeline_create();
	report("pageable_extension", device.has_pageable_extension);
	report("pageable_feature", device.has_pageable_feature);
	report("priority_ioctls", logged_priority_ioctls);
	report_heaps();
	for (const struct bo *bo = logged_bos; bo < logged_bos + logged_bo_count; bo++)
		printf("buffer %lu,%#lx,%#lx\n", bo->size, bo->domains, bo->flags);
	pipeline_destroy();
}

/* Reports the kernel's priority for @bo, and the ioctls made since there had been @ioctls. */
static void report_priority(const char *name, const struct bo *bo, unsigned int ioctls)
{
	report(name, bo_priority(bo));
	report_pair(name, "ioctls", logged_priority_ioctls - ioctls);
}

static void try_allocation(const char *name, VkMemoryPropertyFlags type, float priority,
			   const void *next)
{
	unsigned int ioctls = logged_priority_ioctls;
	const struct bo *bo = &logged_bos[logged_bo_count];
	VkDeviceMemory memory = memory_allocate(SMALL, type, priority, next);

	report_priority(name, bo, ioctls);
	vkFreeMemory(device.handle, memory, NULL);
}

/* Each of the 16 bits, alone and with the lowest, has to reach the kernel. */
static unsigned int count_lost_steps(void)
{
	unsigned int lost = 0;

	for (int bit = 0; bit < 16; bit++) {
		for (int step = 1 << bit; step <= (1 << bit) + 1; step++) {
			struct memory memory = memory_create(SMALL, DEVICE_LOCAL, step / 65536.0f);

			lost += bo_priority(memory.bo) != step;
			memory_destroy(&memory);
		}
	}
	return lost;
}

void case_allocate(void)
{
	try_allocation("unstated", DEVICE_LOCAL, NO_PRIORITY, NULL);
	try_allocation("half", DEVICE_LOCAL, 0.5f, NULL);
	try_allocation("one", DEVICE_LOCAL, 1.0f, NULL);
	try_allocation("render_target", DEVICE_LOCAL, 0.7f, NULL);
	try_allocation("tiny", DEVICE_LOCAL, 1e-9f, NULL);
	try_allocation("zero", DEVICE_LOCAL, 0.0f, NULL);
	try_allocation("visible_zero", VISIBLE_VRAM, 0.0f, NULL);
	try_allocation("visible_quarter", VISIBLE_VRAM, 0.25f, NULL);
	try_allocation("host", HOST_LOCAL, 1.0f, NULL);
	report("lost_steps", count_lost_steps());
}

/* Has to run unvalidated: the layer drops a structure that it does not know. */
void case_swapchain(void)
{
	struct wsi_memory_allocate_info wsi = {
		.sType = STRUCTURE_TYPE_WSI_MEMORY_ALLOCATE_INFO_MESA
	};

	try_allocation("swapchain", DEVICE_LOCAL, NO_PRIORITY, &wsi);
}

static void try_set(const char *name, const struct memory *memory, float priority)
{
	unsigned int ioctls = logged_priority_ioctls;

	memory_set_priority(memory->handle, priority);
	report_priority(name, memory->bo, ioctls);
}

void case_set(void)
{
	struct memory local = memory_create(SMALL, DEVICE_LOCAL, 0.5f);
	struct memory visible = memory_create(SMALL, VISIBLE_VRAM, 0.0f);
	struct memory host = memory_create(SMALL, HOST_LOCAL, 0.5f);

	try_set("still_half", &local, 0.5f);
	try_set("zero", &local, 0.0f);
	try_set("half_again", &local, 0.5f);
	try_set("visible_zero", &visible, 0.0f);
	try_set("host", &host, 1.0f);
	play_for(1000);
	report("host_bytes_in_vram", bytes_in_vram(&host.bo, 1));
	memory_destroy(&local);
	memory_destroy(&visible);
	memory_destroy(&host);
}

/* The exporter is an open file of our own, which the kernel takes for another client. */
void case_import(void)
{
	union drm_amdgpu_gem_create create = { .in = { .bo_size = SMALL,
						       .domains = AMDGPU_GEM_DOMAIN_VRAM } };
	VkImportMemoryFdInfoKHR import = {
		.sType = VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR,
		.handleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT,
	};
	struct memory memory = { .bo = &logged_bos[logged_bo_count] };
	int exporter = open(RENDER_NODE, O_RDWR | O_CLOEXEC);
	unsigned int ioctls = logged_priority_ioctls;

	if (exporter < 0 || drmIoctl(exporter, DRM_IOCTL_AMDGPU_GEM_CREATE, &create) ||
	    drmPrimeHandleToFD(exporter, create.out.handle, DRM_CLOEXEC, &import.fd))
		err(1, "exporting a buffer");
	memory.handle = memory_allocate(SMALL, VISIBLE_VRAM, 1.0f, &import);
	report_priority("imported", memory.bo, ioctls);
	try_set("after_set", &memory, 0.25f);
	vkFreeMemory(device.handle, memory.handle, NULL);
	close(exporter);
}

/* Breaks a rule, to show that the validation layer is listening. */
void case_misuse(void)
{
	try_allocation("two", DEVICE_LOCAL, 2.0f, NULL);
}
