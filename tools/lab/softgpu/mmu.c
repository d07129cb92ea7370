// SPDX-License-Identifier: GPL-2.0-only
/* Address translation: the GART for VMID 0, two levels of tables for clients */
#include <linux/bitfield.h>

#include "probe.h"
#include "softgpu.h"

#define PTE_FRAGMENT AMDGPU_PTE_FRAG(0x1f)
/* softgpu_estimate_mapped() looks at one entry in so many. */
#define SAMPLE_STRIDE 16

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

static const u64 *gart_entry(struct softgpu *gpu, u64 addr)
{
	u64 offset = addr - gpu->adev->gmc.gart_start;

	return offset < gpu->adev->gmc.gart_size ? &gpu->gart[offset >> PAGE_SHIFT] : NULL;
}

/* The kernel's address space: all of VRAM, and the GART's window. */
static void *kernel_at(struct softgpu *gpu, u64 addr)
{
	const u64 *entry = gart_entry(gpu, addr);

	if (entry)
		return follow_pte(gpu, READ_ONCE(*entry), addr);
	return vram_at(gpu, addr - gpu->adev->gmc.vram_start);
}

/* Returns NULL where a level is missing. */
static const u64 *client_entry(struct softgpu *gpu, unsigned int vmid, u64 addr)
{
	struct amdgpu_vm_manager *manager = &gpu->adev->vm_manager;
	u64 directory = READ_ONCE(gpu->page_directory[vmid]);
	u64 pfn = addr >> PAGE_SHIFT;
	u64 pde, pte_addr, *entry;

	if (!directory || pfn >= manager->max_pfn)
		return NULL;

	entry = kernel_at(gpu, directory + (pfn >> manager->block_size) * sizeof(u64));
	pde = entry ? READ_ONCE(*entry) : 0;
	if (!(pde & AMDGPU_PTE_VALID))
		return NULL;

	pte_addr = (pde & gpu->adev->gmc.pte_addr_mask) +
		   (pfn & (BIT(manager->block_size) - 1)) * sizeof(u64);
	return pde & AMDGPU_PTE_SYSTEM ? system_at(pte_addr) : kernel_at(gpu, pte_addr);
}

/* Returns 0, an invalid entry, where a level is missing. */
static u64 client_pte(struct softgpu *gpu, unsigned int vmid, u64 addr)
{
	const u64 *entry = client_entry(gpu, vmid, addr);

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

/*
 * Counts the entries from @entry on, up to @most, that map pages which follow
 * each other. A timed card trusts an entry's fragment size, as hardware does,
 * since reading every entry would take longer than a copy within VRAM.
 */
static u64 count_adjacent(struct softgpu *gpu, const u64 *entry, u64 most)
{
	u64 first = READ_ONCE(*entry), index = offset_in_page(entry) / sizeof(*entry);
	u64 stride = gpu->card ? BIT(FIELD_GET(PTE_FRAGMENT, first)) : 1;
	u64 count = stride - index % stride;

	most = min(most, PAGE_SIZE / sizeof(*entry) - index);
	while (count < most && READ_ONCE(entry[count]) == first + count * PAGE_SIZE)
		count += stride;
	count = min(count, most);
	return follow_pte(gpu, first + (count - 1) * PAGE_SIZE, 0) ? count : 1;
}

/* Returns the start of the @size bytes at @addr, or an empty extent after a fault. */
struct softgpu_extent softgpu_translate_extent(struct softgpu_access *access, u64 addr, u64 size,
					       bool write)
{
	struct softgpu *gpu = access->engine->gpu;
	u8 *start = softgpu_translate(access, addr, write);
	u64 offset = offset_in_page(addr), reach;
	const u64 *entry;

	if (!start)
		return (struct softgpu_extent){};

	entry = access->vmid ? client_entry(gpu, access->vmid, addr) : gart_entry(gpu, addr);
	if (entry)
		reach = count_adjacent(gpu, entry, PFN_UP(offset + size)) * PAGE_SIZE - offset;
	else if (access->vmid) /* Its table has just gone. */
		reach = PAGE_SIZE - offset;
	else
		reach = gpu->vram + gpu->adev->gmc.real_vram_size - start;
	return (struct softgpu_extent){ start, min(size, reach) };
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

static void sample_entries(const u64 *entries, u64 *in_vram, u64 *in_system)
{
	for (int i = 0; i < PAGE_SIZE / sizeof(*entries); i += SAMPLE_STRIDE) {
		u64 pte = READ_ONCE(entries[i]);
		u64 *sum = pte & AMDGPU_PTE_SYSTEM ? in_system : in_vram;

		if (pte & AMDGPU_PTE_VALID)
			*sum += SAMPLE_STRIDE * PAGE_SIZE;
	}
}

/* All that a client has mapped. Reading every entry would take longer than its job. */
void softgpu_estimate_mapped(struct softgpu_access *access, u64 *in_vram, u64 *in_system)
{
	struct softgpu *gpu = access->engine->gpu;
	struct amdgpu_vm_manager *manager = &gpu->adev->vm_manager;
	u64 table_reach = PAGE_SIZE << manager->block_size;
	u64 page_reach = PAGE_SIZE / sizeof(u64) * PAGE_SIZE;

	*in_vram = 0;
	*in_system = 0;
	for (u64 addr = 0; addr < manager->max_pfn << PAGE_SHIFT;) {
		const u64 *entries = client_entry(gpu, access->vmid, addr);

		if (entries)
			sample_entries(entries, in_vram, in_system);
		addr = entries ? addr + page_reach : round_up(addr + 1, table_reach);
	}
}
