// SPDX-License-Identifier: GPL-2.0-only
/* The card's identity, its registers and its list of IP blocks */
#include <drm/drm_managed.h>

#include "hooks.h"
#include "softgpu.h"

#include "amdgpu_vkms.h"

#define RX580_DEVICE_ID 0x67df
#define RX580_REVISION 0xe7
#define POLARIS10_EXTERNAL_REV 0x50
#define REG_GB_ADDR_CONFIG 0x263e

static int softgpu_read_register(struct amdgpu_device *adev, u32 se, u32 sh, u32 reg, u32 *value)
{
	*value = reg == REG_GB_ADDR_CONFIG ? adev->gfx.config.gb_addr_config : 0;
	return 0;
}

/* amdgpu takes these paths for every register beyond ivshmem's few. */
static u32 softgpu_indirect_read(struct amdgpu_device *adev, u32 reg)
{
	return 0;
}

static void softgpu_indirect_write(struct amdgpu_device *adev, u32 reg, u32 value)
{
}

static int softgpu_reset(struct amdgpu_device *adev)
{
	softgpu_lose_vram(to_softgpu(adev));
	return 0;
}

static enum amd_reset_method softgpu_reset_method(struct amdgpu_device *adev)
{
	return AMD_RESET_METHOD_LEGACY;
}

static u32 softgpu_get_xclk(struct amdgpu_device *adev)
{
	return SOFTGPU_CLOCK_HZ / 10000;
}

static u32 softgpu_get_config_memsize(struct amdgpu_device *adev)
{
	return adev->gmc.real_vram_size >> 20;
}

static int softgpu_query_video_codecs(struct amdgpu_device *adev, bool encode,
				      const struct amdgpu_video_codecs **codecs)
{
	return -EINVAL;
}

static bool softgpu_need_reset_on_init(struct amdgpu_device *adev)
{
	return false;
}

static const struct amdgpu_asic_funcs softgpu_asic_funcs = {
	.read_register = softgpu_read_register,
	.reset = softgpu_reset,
	.reset_method = softgpu_reset_method,
	.get_xclk = softgpu_get_xclk,
	.get_config_memsize = softgpu_get_config_memsize,
	.query_video_codecs = softgpu_query_video_codecs,
	.need_reset_on_init = softgpu_need_reset_on_init,
};

static int softgpu_common_sw_init(struct amdgpu_ip_block *block)
{
	struct softgpu *gpu = to_softgpu(block->adev);
	int err;

	gpu->wq = alloc_workqueue("softgpu", WQ_UNBOUND | WQ_HIGHPRI | WQ_MEM_RECLAIM, 0);
	if (!gpu->wq)
		return -ENOMEM;

	err = softgpu_hostwait_init(gpu);
	if (err)
		destroy_workqueue(gpu->wq);
	return err;
}

static int softgpu_common_sw_fini(struct amdgpu_ip_block *block)
{
	softgpu_hostwait_fini(to_softgpu(block->adev));
	destroy_workqueue(to_softgpu(block->adev)->wq);
	return 0;
}

static int softgpu_common_nothing(struct amdgpu_ip_block *block)
{
	return 0;
}

static const struct amd_ip_funcs softgpu_common_funcs = {
	.name = "softgpu_common",
	.sw_init = softgpu_common_sw_init,
	.sw_fini = softgpu_common_sw_fini,
	.hw_init = softgpu_common_nothing,
	.hw_fini = softgpu_common_nothing,
};

static const struct amdgpu_ip_block_version softgpu_common_block = {
	.type = AMD_IP_BLOCK_TYPE_COMMON,
	.major = 1,
	.funcs = &softgpu_common_funcs,
};

int softgpu_set_ip_blocks(struct amdgpu_device *adev)
{
	struct softgpu *gpu = drmm_kzalloc(adev_to_drm(adev), sizeof(*gpu), GFP_KERNEL);

	if (!gpu)
		return -ENOMEM;

	gpu->adev = adev;
	gpu->asic_funcs = softgpu_asic_funcs;
	adev->asic_funcs = &gpu->asic_funcs;
	adev->firmware.load_type = AMDGPU_FW_LOAD_DIRECT;
	adev->reg.pcie.rreg = softgpu_indirect_read;
	adev->reg.pcie.wreg = softgpu_indirect_write;

	/* libdrm and Mesa choose their driver by these. */
	adev->pdev->vendor = PCI_VENDOR_ID_ATI;
	adev->pdev->device = RX580_DEVICE_ID;
	adev->pdev->revision = RX580_REVISION;
	adev->external_rev_id = POLARIS10_EXTERNAL_REV;
	adev->clock.default_sclk = 134000;
	adev->clock.default_mclk = 200000;

	amdgpu_device_ip_block_add(adev, &softgpu_common_block);
	amdgpu_device_ip_block_add(adev, &softgpu_gmc_block);
	amdgpu_device_ip_block_add(adev, &softgpu_gfx_block);
	amdgpu_device_ip_block_add(adev, &softgpu_sdma_block);
	if (adev->enable_virtual_display)
		amdgpu_device_ip_block_add(adev, &amdgpu_vkms_ip_block);
	return 0;
}
