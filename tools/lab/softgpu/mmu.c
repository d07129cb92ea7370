// SPDX-License-Identifier: GPL-2.0-only
/* Address translation: the GART for VMID 0, two levels of tables for clients */
#include "probe.h"
#include "softgpu.h"

/* tools/lab/vm fails a run whose log has this line. */
void softgpu_fault(struct softgpu_access *access, const char *what, u64 value)
{
	struct softgpu *gpu = access->engine->gpu;

	if (access->faulted)
		return;
	access->faulted = true;

	/* Once the card is removed, amdgpu no longer keeps its tables up to date. */
	if (drm_dev_is_unplugged(adev_to_drm(gpu->adev)))
		return;

	atomic_inc(&gpu->faults.count);
	if (!READ_ONCE(gpu->faults.expected))
		dev_err_ratelimited(gpu->adev->dev,
				    "GPU fault: %s %#llx (ring %s, vmid %u, pasid %u)\n", what,
				    value, access->engine->ring->name, access->vmid, access->pasid);
}

static void *vram_at(struct softgpu *gpu, u64 offset)
{
	return offset < gpu->adev->gmc.real_vram_size ? gpu->vram + offset : NULL;
}

/* The guest has no IOMMU, so a DMA address is a physical one. */
static void *system_at(u64 dma_addr)
{
	return pfn_valid(PHYS_PFN(dma_addr)) ? phys_to_virt(dma_addr) : NULL;
}

static void *follow_pte(struct softgpu *gpu, u64 pte, u64 addr)
{
	u64 target = (pte & gpu->adev->gmc.pte_addr_mask) | offset_in_page(addr);

	if (!(pte & AMDGPU_PTE_VALID))
		return NULL;
	return pte & AMDGPU_PTE_SYSTEM ? system_at(target) : vram_at(gpu, target);
}

/* The kernel's address space: all of VRAM, and the GART's window. */
static void *kernel_at(struct softgpu *gpu, u64 addr)
{
	struct amdgpu_gmc *gmc = &gpu->adev->gmc;
	u64 offset = addr - gmc->gart_start;

	if (offset < gmc->gart_size)
		return follow_pte(gpu, READ_ONCE(gpu->gart[offset >> PAGE_SHIFT]), addr);
	return vram_at(gpu, addr - gmc->vram_start);
}

/* Returns 0, an invalid entry, where a level is missing. */
static u64 client_pte(struct softgpu *gpu, unsigned int vmid, u64 addr)
{
	struct amdgpu_vm_manager *manager = &gpu->adev->vm_manager;
	u64 directory = READ_ONCE(gpu->page_directory[vmid]);
	u64 pfn = addr >> PAGE_SHIFT;
	u64 pde, pte_addr, *entry;

	if (!directory || pfn >= manager->max_pfn)
		return 0;

	entry = kernel_at(gpu, directory + (pfn >> manager->block_size) * sizeof(u64));
	pde = entry ? READ_ONCE(*entry) : 0;
	if (!(pde & AMDGPU_PTE_VALID))
		return 0;

	pte_addr = (pde & gpu->adev->gmc.pte_addr_mask) +
		   (pfn & (BIT(manager->block_size) - 1)) * sizeof(u64);
	entry = pde & AMDGPU_PTE_SYSTEM ? system_at(pte_addr) : kernel_at(gpu, pte_addr);
	return entry ? READ_ONCE(*entry) : 0;
}

/* Returns a pointer that is good to the end of its page, or NULL after a fault. */
void *softgpu_translate(struct softgpu_access *access, u64 addr, bool write)
{
	struct softgpu *gpu = access->engine->gpu;
	void *ptr = NULL;

	if (access->faulted)
		return NULL;

	if (access->vmid) {
		u64 pte = client_pte(gpu, access->vmid, addr);

		if (pte & (write ? AMDGPU_PTE_WRITEABLE : AMDGPU_PTE_READABLE))
			ptr = follow_pte(gpu, pte, addr);
	} else {
		ptr = kernel_at(gpu, addr);
	}

	if (!ptr)
		softgpu_fault(access, write ? "cannot write" : "cannot read", addr);
	return ptr;
}

u8 softgpu_place_of(struct softgpu_access *access, u64 addr)
{
	struct softgpu *gpu = access->engine->gpu;
	struct amdgpu_gmc *gmc = &gpu->adev->gmc;
	u64 pte = client_pte(gpu, access->vmid, addr);

	if (!(pte & AMDGPU_PTE_VALID))
		return SOFTGPU_PLACE_UNMAPPED;
	if (pte & AMDGPU_PTE_SYSTEM)
		return SOFTGPU_PLACE_SYSTEM;
	if ((pte & gmc->pte_addr_mask) < gmc->visible_vram_size)
		return SOFTGPU_PLACE_VRAM_VISIBLE;
	return SOFTGPU_PLACE_VRAM_INVISIBLE;
}
