// SPDX-License-Identifier: GPL-2.0-only
#include "device.h"
#include "lib/uapi.h"
#include "lib/util.h"

#include <string.h>

#define INSTANCE_FUNCTION(name) ((PFN_##name)vkGetInstanceProcAddr(device.instance, #name))
#define MAX_EXTENSIONS 512

struct device device;

static VkBool32 on_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
			   VkDebugUtilsMessageTypeFlagsEXT type,
			   const VkDebugUtilsMessengerCallbackDataEXT *data, void *user)
{
	warnx("%s", data->pMessage);
	device.validation_messages++;
	return VK_FALSE;
}

static void create_instance(const struct device_options *options)
{
	const char *layer = "VK_LAYER_KHRONOS_validation";
	const char *extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
	VkDebugUtilsMessengerCreateInfoEXT messenger = {
		.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
		.messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
				   VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
		.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
		.pfnUserCallback = on_message,
	};
	VkApplicationInfo application = { .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
					  .apiVersion = VK_API_VERSION_1_2 };
	VkInstanceCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
		.pNext = &messenger,
		.pApplicationInfo = &application,
		.enabledLayerCount = !options->unvalidated,
		.ppEnabledLayerNames = &layer,
		.enabledExtensionCount = 1,
		.ppEnabledExtensionNames = &extension,
	};

	VK(vkCreateInstance(&info, NULL, &device.instance));
	VK(INSTANCE_FUNCTION(vkCreateDebugUtilsMessengerEXT)(device.instance, &messenger, NULL,
							     &device.messenger));
}

static void inspect_physical_device(void)
{
	static VkExtensionProperties extensions[MAX_EXTENSIONS];
	VkPhysicalDevicePageableDeviceLocalMemoryFeaturesEXT pageable = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PAGEABLE_DEVICE_LOCAL_MEMORY_FEATURES_EXT
	};
	VkPhysicalDeviceFeatures2 features = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = &pageable
	};
	uint32_t count = MAX_EXTENSIONS;

	VK(vkEnumerateDeviceExtensionProperties(device.physical, NULL, &count, extensions));
	for (uint32_t i = 0; i < count; i++)
		if (!strcmp(extensions[i].extensionName,
			    VK_EXT_PAGEABLE_DEVICE_LOCAL_MEMORY_EXTENSION_NAME))
			device.has_pageable_extension = true;
	vkGetPhysicalDeviceFeatures2(device.physical, &features);
	device.has_pageable_feature = pageable.pageableDeviceLocalMemory;

	vkGetPhysicalDeviceMemoryProperties(device.physical, &device.memory);
	for (uint32_t i = 0; i < device.memory.memoryHeapCount; i++)
		if (device.memory.memoryHeaps[i].flags & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT)
			device.vram_size += device.memory.memoryHeaps[i].size;
}

static void create_device(const struct device_options *options)
{
	const char *extensions[] = { VK_EXT_MEMORY_BUDGET_EXTENSION_NAME,
				     VK_EXT_MEMORY_PRIORITY_EXTENSION_NAME,
				     VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME,
				     VK_EXT_EXTERNAL_MEMORY_DMA_BUF_EXTENSION_NAME,
				     VK_EXT_PAGEABLE_DEVICE_LOCAL_MEMORY_EXTENSION_NAME };
	bool use_pageable = device.has_pageable_extension && !options->not_pageable;
	VkPhysicalDevicePageableDeviceLocalMemoryFeaturesEXT pageable = {
		.sType =
			VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PAGEABLE_DEVICE_LOCAL_MEMORY_FEATURES_EXT,
		.pageableDeviceLocalMemory = VK_TRUE,
	};
	VkPhysicalDeviceMemoryPriorityFeaturesEXT priority = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PRIORITY_FEATURES_EXT,
		.pNext = use_pageable ? &pageable : NULL,
		.memoryPriority = VK_TRUE,
	};
	VkPhysicalDeviceVulkan12Features features = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
		.pNext = &priority,
		.bufferDeviceAddress = VK_TRUE,
	};
	VkDeviceQueueCreateInfo queue = { .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
					  .queueCount = 1,
					  .pQueuePriorities = &(float){ 1 } };
	VkDeviceCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
		.pNext = &features,
		.queueCreateInfoCount = 1,
		.pQueueCreateInfos = &queue,
		.enabledExtensionCount = ARRAY_SIZE(extensions) - !use_pageable,
		.ppEnabledExtensionNames = extensions,
	};

	VK(vkCreateDevice(device.physical, &info, NULL, &device.handle));
	vkGetDeviceQueue(device.handle, 0, 0, &device.queue);
}

static void create_command_buffer(void)
{
	VkCommandPoolCreateInfo pool = { .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
					 .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT };
	VkCommandBufferAllocateInfo info = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandBufferCount = 1
	};

	VK(vkCreateCommandPool(device.handle, &pool, NULL, &device.pool));
	info.commandPool = device.pool;
	VK(vkAllocateCommandBuffers(device.handle, &info, &device.commands));
}

void device_open(const struct device_options *options)
{
	uint32_t count = 1;

	device.listed = options->listed;
	create_instance(options);
	VK(vkEnumeratePhysicalDevices(device.instance, &count, &device.physical));
	if (!count)
		errx(1, "the Vulkan driver found no device");
	inspect_physical_device();
	create_device(options);
	create_command_buffer();
}

void device_close(void)
{
	vkDestroyCommandPool(device.handle, device.pool, NULL);
	vkDestroyDevice(device.handle, NULL);
	INSTANCE_FUNCTION(vkDestroyDebugUtilsMessengerEXT)(device.instance, device.messenger, NULL);
	vkDestroyInstance(device.instance, NULL);
}

VkPhysicalDeviceMemoryBudgetPropertiesEXT device_budget(void)
{
	VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT
	};
	VkPhysicalDeviceMemoryProperties2 properties = {
		.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2, .pNext = &budget
	};

	vkGetPhysicalDeviceMemoryProperties2(device.physical, &properties);
	return budget;
}

void commands_begin(void)
{
	VkCommandBufferBeginInfo info = { .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO };

	VK(vkBeginCommandBuffer(device.commands, &info));
}

void commands_end(void)
{
	VkMemoryBarrier barrier = {
		.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
		.srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
		.dstAccessMask = VK_ACCESS_HOST_READ_BIT | VK_ACCESS_MEMORY_READ_BIT,
	};
	VkSubmitInfo submit = { .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
				.commandBufferCount = 1,
				.pCommandBuffers = &device.commands };

	vkCmdPipelineBarrier(device.commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
			     VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
			     &barrier, 0, NULL, 0, NULL);
	VK(vkEndCommandBuffer(device.commands));
	VK(vkQueueSubmit(device.queue, 1, &submit, VK_NULL_HANDLE));
	VK(vkQueueWaitIdle(device.queue));
}

uint32_t memory_type_index(VkMemoryPropertyFlags type)
{
	for (uint32_t i = 0; i < device.memory.memoryTypeCount; i++)
		if (device.memory.memoryTypes[i].propertyFlags == type)
			return i;
	errx(1, "no memory type has the properties %#x", type);
}

VkDeviceMemory memory_allocate(VkDeviceSize size, VkMemoryPropertyFlags type, float priority,
			       const void *next)
{
	VkMemoryPriorityAllocateInfoEXT priority_info = {
		.sType = VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT,
		.pNext = next,
		.priority = priority,
	};
	VkMemoryAllocateInfo info = {
		.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
		.pNext = priority == NO_PRIORITY ? next : &priority_info,
		.allocationSize = size,
		.memoryTypeIndex = memory_type_index(type),
	};
	VkDeviceMemory memory;

	VK(vkAllocateMemory(device.handle, &info, NULL, &memory));
	return memory;
}

struct memory memory_create(VkDeviceSize size, VkMemoryPropertyFlags type, float priority)
{
	VkExportMemoryAllocateInfo export = {
		.sType = VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO,
		.handleTypes = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT,
	};
	VkExternalMemoryBufferCreateInfo external = {
		.sType = VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO,
		.handleTypes = export.handleTypes,
	};
	VkBufferCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
		.pNext = device.listed ? &external : NULL,
		.size = size,
		.usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
			 VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
	};
	struct memory memory = { .bo = &logged_bos[logged_bo_count] };

	memory.handle = memory_allocate(size, type, priority, device.listed ? &export : NULL);
	if (memory.bo->size != size || !memory.bo->address)
		errx(1, "did not see the driver create and map a buffer of %lu bytes", size);
	if (device.listed == !!(memory.bo->flags & AMDGPU_GEM_CREATE_VM_ALWAYS_VALID))
		errx(1, "the driver made a buffer %s", device.listed ? "always valid" : "listed");
	VK(vkCreateBuffer(device.handle, &info, NULL, &memory.buffer));
	VK(vkBindBufferMemory(device.handle, memory.buffer, memory.handle, 0));
	return memory;
}

void memory_destroy(const struct memory *memory)
{
	vkDestroyBuffer(device.handle, memory->buffer, NULL);
	vkFreeMemory(device.handle, memory->handle, NULL);
}

void memory_set_priority(VkDeviceMemory memory, float priority)
{
	PFN_vkSetDeviceMemoryPriorityEXT set =
		(PFN_vkSetDeviceMemoryPriorityEXT)vkGetDeviceProcAddr(
			device.handle, "vkSetDeviceMemoryPriorityEXT");

	if (!set)
		errx(1, "the driver lacks vkSetDeviceMemoryPriorityEXT");
	set(device.handle, memory, priority);
}
