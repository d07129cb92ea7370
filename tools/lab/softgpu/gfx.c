// SPDX-License-Identifier: GPL-2.0-only
/* The graphics block: an RX 580's description, a GFX ring and a compute ring */
#include "softgpu.h"

#define SHADER_ENGINES 4
#define CUS_PER_ENGINE 9

static u64 softgpu_get_gpu_clock_counter(struct amdgpu_device *adev)
{
	return softgpu_clock();
}

static const struct amdgpu_gfx_funcs softgpu_gfx_funcs = {
	.get_gpu_clock_counter = softgpu_get_gpu_clock_counter,
};

static const struct amdgpu_rlc_funcs softgpu_rlc_funcs;

/* Mesa refuses a card without plausible values here. */
static void softgpu_gfx_describe(struct amdgpu_gfx *gfx)
{
	gfx->me_fw_version = 167;
	gfx->pfp_fw_version = 254;
	gfx->ce_fw_version = 140;
	gfx->mec_fw_version = 730;
	gfx->me_feature_version = 49;
	gfx->pfp_feature_version = 49;
	gfx->ce_feature_version = 49;
	gfx->mec_feature_version = 49;

	gfx->config.max_shader_engines = SHADER_ENGINES;
	gfx->config.max_sh_per_se = 1;
	gfx->config.max_cu_per_sh = CUS_PER_ENGINE;
	gfx->config.max_backends_per_se = 2;
	gfx->config.backend_enable_mask = 0xff;
	gfx->config.num_rbs = 8;
	gfx->config.max_tile_pipes = 8;
	gfx->config.max_texture_channel_caches = 8;
	gfx->config.max_gprs = 256;
	gfx->config.max_gs_threads = 32;
	gfx->config.max_hw_contexts = 8;
	gfx->config.gb_addr_config = 0x22011003;
	/* Mesa insists that this entry of the table is linear and aligned. */
	gfx->config.tile_mode_array[8] = 1 << 2;

	gfx->cu_info.number = SHADER_ENGINES * CUS_PER_ENGINE;
	gfx->cu_info.simd_per_cu = 4;
	gfx->cu_info.wave_front_size = 64;
	gfx->cu_info.max_waves_per_simd = 10;
	gfx->cu_info.lds_size = 64;
	for (int se = 0; se < SHADER_ENGINES; se++)
		gfx->cu_info.bitmap[0][se][0] = BIT(CUS_PER_ENGINE) - 1;
}

static int softgpu_gfx_early_init(struct amdgpu_ip_block *block)
{
	struct amdgpu_device *adev = block->adev;

	adev->gfx.funcs = &softgpu_gfx_funcs;
	adev->gfx.rlc.funcs = &softgpu_rlc_funcs;
	adev->gfx.xcc_mask = 1;
	adev->gfx.num_gfx_rings = 1;
	adev->gfx.num_compute_rings = 1;
	adev->gfx.disable_uq = true;
	adev->gds.gds_size = SZ_64K;
	adev->gds.gws_size = 64;
	adev->gds.oa_size = 16;
	softgpu_gfx_describe(&adev->gfx);
	return 0;
}

static int softgpu_gfx_sw_init(struct amdgpu_ip_block *block)
{
	struct amdgpu_device *adev = block->adev;
	int err;

	err = softgpu_engine_init(adev, &adev->gfx.gfx_ring[0], "gfx", &softgpu_gfx_ring_funcs,
				  softgpu_run_pm4);
	if (err)
		return err;
	return softgpu_engine_init(adev, &adev->gfx.compute_ring[0], "comp_1.0.0",
				   &softgpu_compute_ring_funcs, softgpu_run_pm4);
}

static int softgpu_gfx_sw_fini(struct amdgpu_ip_block *block)
{
	softgpu_engine_fini(&block->adev->gfx.gfx_ring[0]);
	softgpu_engine_fini(&block->adev->gfx.compute_ring[0]);
	return 0;
}

static int softgpu_gfx_start(struct amdgpu_ip_block *block)
{
	softgpu_engine_start(&block->adev->gfx.gfx_ring[0]);
	softgpu_engine_start(&block->adev->gfx.compute_ring[0]);
	return 0;
}

static int softgpu_gfx_stop(struct amdgpu_ip_block *block)
{
	softgpu_engine_stop(&block->adev->gfx.gfx_ring[0]);
	softgpu_engine_stop(&block->adev->gfx.compute_ring[0]);
	return 0;
}

static const struct amd_ip_funcs softgpu_gfx_ip_funcs = {
	.name = "softgpu_gfx",
	.early_init = softgpu_gfx_early_init,
	.sw_init = softgpu_gfx_sw_init,
	.sw_fini = softgpu_gfx_sw_fini,
	.hw_init = softgpu_gfx_start,
	.hw_fini = softgpu_gfx_stop,
	.suspend = softgpu_gfx_stop,
	.resume = softgpu_gfx_start,
};

const struct amdgpu_ip_block_version softgpu_gfx_block = {
	.type = AMD_IP_BLOCK_TYPE_GFX,
	.major = 8,
	.funcs = &softgpu_gfx_ip_funcs,
};
