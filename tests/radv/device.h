/* SPDX-License-Identifier: GPL-2.0-only */
/* One Vulkan device under Khronos' validation layer. Any failed call ends the program. */
#ifndef RADV_DEVICE_H
#define RADV_DEVICE_H

#include <err.h>
#include <vulkan/vulkan.h>

#include "ioctl_log.h"

#define VK(call)                                                   \
	do {                                                       \
		VkResult result = (call);                          \
		if (result != VK_SUCCESS)                          \
			errx(1, "%s: VkResult %d", #call, result); \
	} while (0)

#define DEVICE_LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define HOST_LOCAL (VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)
#define VISIBLE_VRAM (DEVICE_LOCAL | HOST_LOCAL)

/* Allocate without a VkMemoryPriorityAllocateInfoEXT. */
#define NO_PRIORITY (-1.0f)

struct device_options {
	/* Make memory exportable, so that RADV lists it in each submission. */
	bool listed;
	bool not_pageable;
	bool unvalidated;
};

struct device {
	VkInstance instance;
	VkDebugUtilsMessengerEXT messenger;
	VkPhysicalDevice physical;
	VkDevice handle;
	VkQueue queue;
	VkCommandPool pool;
	VkCommandBuffer commands;
	VkPhysicalDeviceMemoryProperties memory;
	/* All device-local heaps together */
	VkDeviceSize vram_size;
	bool has_pageable_extension, has_pageable_feature;
	bool listed;
	unsigned int validation_messages;
};

struct memory {
	VkDeviceMemory handle;
	VkBuffer buffer;
	const struct bo *bo;
};

extern struct device device;

void device_open(const struct device_options *options);
void device_close(void);
VkPhysicalDeviceMemoryBudgetPropertiesEXT device_budget(void);
/* Records into device.commands; the end waits until the GPU is done. */
void commands_begin(void);
void commands_end(void);

/* The memory type with exactly these properties */
uint32_t memory_type_index(VkMemoryPropertyFlags type);
/* @next continues the VkMemoryAllocateInfo's chain. */
VkDeviceMemory memory_allocate(VkDeviceSize size, VkMemoryPropertyFlags type, float priority,
			       const void *next);
/* Memory with a buffer bound to all of it */
struct memory memory_create(VkDeviceSize size, VkMemoryPropertyFlags type, float priority);
void memory_destroy(const struct memory *memory);
void memory_set_priority(VkDeviceMemory memory, float priority);

#endif
