// SPDX-License-Identifier: GPL-2.0-only
/* The memory controller block: sets up VRAM, the GART and the VM manager. */
#include <linux/debugfs.h>

#include "softgpu.h"

#define ADDRESS_BITS 40
/* Not 0, so that a VRAM offset mistaken for an address faults. */
#define VRAM_START 0xf400000000ULL

/* There is no TLB: every access walks the tables. */
static void softgpu_flush_gpu_tlb(struct amdgpu_device *adev, u32 vmid, u32 vmhub, u32 type)
{
}

static void softgpu_get_vm_pde(struct amdgpu_device *adev, int level, u64 *addr, u64 *flags)
{
}

static void softgpu_get_vm_pte(struct amdgpu_device *adev, struct amdgpu_vm *vm,
			       struct amdgpu_bo *bo, u32 vm_flags, u64 *flags)
{
}

static unsigned int softgpu_get_vbios_fb_size(struct amdgpu_device *adev)
{
	return 0;
}

static const struct amdgpu_gmc_funcs softgpu_gmc_funcs = {
	.flush_gpu_tlb = softgpu_flush_gpu_tlb,
	.get_vm_pde = softgpu_get_vm_pde,
	.get_vm_pte = softgpu_get_vm_pte,
	.get_vbios_fb_size = softgpu_get_vbios_fb_size,
};

static int softgpu_gmc_early_init(struct amdgpu_ip_block *block)
{
	block->adev->gmc.gmc_funcs = &softgpu_gmc_funcs;
	return 0;
}

static void softgpu_gmc_lay_out(struct amdgpu_device *adev)
{
	struct amdgpu_gmc *gmc = &adev->gmc;

	gmc->vram_type = AMDGPU_VRAM_TYPE_GDDR5;
	gmc->vram_width = 256;
	gmc->mc_mask = DMA_BIT_MASK(ADDRESS_BITS);
	gmc->pte_addr_mask = gmc->mc_mask & PAGE_MASK;
	gmc->aper_base = pci_resource_start(adev->pdev, SOFTGPU_VRAM_BAR);
	gmc->aper_size = pci_resource_len(adev->pdev, SOFTGPU_VRAM_BAR);
	gmc->mc_vram_size = gmc->aper_size;
	gmc->real_vram_size = gmc->aper_size;
	gmc->visible_vram_size = gmc->aper_size;

	amdgpu_gmc_set_gart_size(adev, SZ_256M);
	amdgpu_gmc_set_agp_default(adev, gmc);
	/* This applies the vramlimit and vis_vramlimit parameters. */
	amdgpu_gmc_vram_location(adev, gmc, VRAM_START);
	amdgpu_gmc_gart_location(adev, gmc, AMDGPU_GART_PLACEMENT_BEST_FIT);
}

static int softgpu_gmc_sw_init(struct amdgpu_ip_block *block)
{
	struct amdgpu_device *adev = block->adev;
	struct dentry *dir;
	int err;

	set_bit(AMDGPU_GFXHUB(0), adev->vmhubs_mask);
	amdgpu_vm_adjust_size(adev, 64, 9, 1, ADDRESS_BITS);
	softgpu_gmc_lay_out(adev);

	err = dma_set_mask_and_coherent(adev->dev, DMA_BIT_MASK(ADDRESS_BITS));
	if (err)
		return err;

	dir = debugfs_create_dir("softgpu", adev_to_drm(adev)->debugfs_root);
	err = softgpu_kfd_init(to_softgpu(adev), dir) ?: amdgpu_bo_init(adev);
	if (err)
		return err;

	err = amdgpu_gart_init(adev);
	if (err)
		return err;

	adev->gart.table_size = adev->gart.num_gpu_pages * sizeof(u64);
	adev->gart.gart_pte_flags = AMDGPU_PTE_EXECUTABLE;
	err = amdgpu_gart_table_vram_alloc(adev);
	if (err)
		return err;

	adev->vm_manager.first_kfd_vmid = 8;
	amdgpu_vm_manager_init(adev);

	softgpu_inject_init(to_softgpu(adev), dir);
	softgpu_census_init(to_softgpu(adev), dir);
	return softgpu_timing_init(to_softgpu(adev), dir) ?: softgpu_memory_init(to_softgpu(adev));
}

static int softgpu_gmc_sw_fini(struct amdgpu_ip_block *block)
{
	struct amdgpu_device *adev = block->adev;

	softgpu_kfd_fini(to_softgpu(adev));
	amdgpu_gem_force_release(adev);
	amdgpu_vm_manager_fini(adev);
	amdgpu_gart_table_vram_free(adev);
	amdgpu_bo_fini(adev);
	softgpu_memory_fini(to_softgpu(adev));
	return 0;
}

static int softgpu_gmc_hw_init(struct amdgpu_ip_block *block)
{
	struct amdgpu_device *adev = block->adev;
	struct softgpu *gpu = to_softgpu(adev);

	gpu->gart = (u64 *)(gpu->vram + amdgpu_bo_gpu_offset(adev->gart.bo) - VRAM_START);
	memset(gpu->page_directory, 0, sizeof(gpu->page_directory));
	amdgpu_gtt_mgr_recover(&adev->mman.gtt_mgr);
	return 0;
}

static int softgpu_gmc_hw_fini(struct amdgpu_ip_block *block)
{
	return 0;
}

static int softgpu_gmc_suspend(struct amdgpu_ip_block *block)
{
	/* A card without power forgets. A reset does so in its own step; a shutdown need not. */
	if (!amdgpu_in_reset(block->adev) && system_state != SYSTEM_POWER_OFF)
		softgpu_lose_vram(to_softgpu(block->adev));
	return 0;
}

static int softgpu_gmc_resume(struct amdgpu_ip_block *block)
{
	softgpu_gmc_hw_init(block);
	amdgpu_vmid_reset_all(block->adev);
	return 0;
}

static const struct amd_ip_funcs softgpu_gmc_ip_funcs = {
	.name = "softgpu_gmc",
	.early_init = softgpu_gmc_early_init,
	.sw_init = softgpu_gmc_sw_init,
	.sw_fini = softgpu_gmc_sw_fini,
	.hw_init = softgpu_gmc_hw_init,
	.hw_fini = softgpu_gmc_hw_fini,
	.suspend = softgpu_gmc_suspend,
	.resume = softgpu_gmc_resume,
};

const struct amdgpu_ip_block_version softgpu_gmc_block = {
	.type = AMD_IP_BLOCK_TYPE_GMC,
	.major = 8,
	.minor = 1,
	.funcs = &softgpu_gmc_ip_funcs,
};
