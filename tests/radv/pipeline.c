// SPDX-License-Identifier: GPL-2.0-only
#include "pipeline.h"

#include "device.h"
#include "lib/uapi.h"
#include "scratch.spv.h"

static VkDescriptorSetLayout set_layout;
static VkDescriptorPool pool;
static VkDescriptorSet set;
static VkPipelineLayout layout;
static VkPipeline pipeline;
static struct memory storage;

static void create_layouts(void)
{
	VkDescriptorSetLayoutBinding binding = { .descriptorType =
							 VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
						 .descriptorCount = 1,
						 .stageFlags = VK_SHADER_STAGE_COMPUTE_BIT };
	VkDescriptorSetLayoutCreateInfo set_info = {
		.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
		.bindingCount = 1,
		.pBindings = &binding,
	};
	VkPipelineLayoutCreateInfo info = { .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
					    .setLayoutCount = 1,
					    .pSetLayouts = &set_layout };

	VK(vkCreateDescriptorSetLayout(device.handle, &set_info, NULL, &set_layout));
	VK(vkCreatePipelineLayout(device.handle, &info, NULL, &layout));
}

static void create_shader(void)
{
	VkShaderModuleCreateInfo module = { .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
					    .codeSize = sizeof(scratch_spv),
					    .pCode = scratch_spv };
	VkComputePipelineCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
		.stage = { .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
			   .stage = VK_SHADER_STAGE_COMPUTE_BIT,
			   .pName = "main" },
		.layout = layout,
	};

	VK(vkCreateShaderModule(device.handle, &module, NULL, &info.stage.module));
	VK(vkCreateComputePipelines(device.handle, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
	vkDestroyShaderModule(device.handle, info.stage.module, NULL);
}

static void create_descriptors(void)
{
	VkDescriptorPoolCreateInfo pool_info = {
		.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
		.maxSets = 1,
		.poolSizeCount = 1,
		.pPoolSizes = &(VkDescriptorPoolSize){ VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1 },
	};
	VkDescriptorSetAllocateInfo set_info = {
		.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
		.descriptorSetCount = 1,
		.pSetLayouts = &set_layout,
	};
	VkWriteDescriptorSet write = {
		.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
		.descriptorCount = 1,
		.descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
		.pBufferInfo = &(VkDescriptorBufferInfo){ storage.buffer, 0, VK_WHOLE_SIZE },
	};

	VK(vkCreateDescriptorPool(device.handle, &pool_info, NULL, &pool));
	set_info.descriptorPool = pool;
	VK(vkAllocateDescriptorSets(device.handle, &set_info, &set));
	write.dstSet = set;
	vkUpdateDescriptorSets(device.handle, 1, &write, 0, NULL);
}

void pipeline_record_dispatch(void)
{
	vkCmdBindPipeline(device.commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
	vkCmdBindDescriptorSets(device.commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1, &set,
				0, NULL);
	vkCmdDispatch(device.commands, 1, 1, 1);
}

static void dispatch(void)
{
	commands_begin();
	pipeline_record_dispatch();
	commands_end();
}

static const struct bo *largest_created_by(void (*step)(void), const char *what)
{
	const struct bo *bo = logged_bos + logged_bo_count, *largest = NULL;

	step();
	for (; bo < logged_bos + logged_bo_count; bo++)
		if (bo->domains & AMDGPU_GEM_DOMAIN_VRAM && (!largest || bo->size > largest->size))
			largest = bo;
	if (!largest)
		errx(1, "the driver created no buffer for %s", what);
	return largest;
}

struct pipeline_bos pipeline_create(void)
{
	struct pipeline_bos bos;

	storage = memory_create(4096, HOST_LOCAL, NO_PRIORITY);
	create_layouts();
	bos.shader = largest_created_by(create_shader, "the shader");
	bos.descriptors = largest_created_by(create_descriptors, "the descriptors");
	bos.ring = largest_created_by(dispatch, "the scratch ring");
	return bos;
}

void pipeline_destroy(void)
{
	vkDestroyPipeline(device.handle, pipeline, NULL);
	vkDestroyDescriptorPool(device.handle, pool, NULL);
	vkDestroyPipelineLayout(device.handle, layout, NULL);
	vkDestroyDescriptorSetLayout(device.handle, set_layout, NULL);
	memory_destroy(&storage);
}
