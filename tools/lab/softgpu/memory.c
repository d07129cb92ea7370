// SPDX-License-Identifier: GPL-2.0-only
/* Reads, writes, copies and fills at GPU addresses */
#include <linux/instrumented.h>

#include <asm/fpu/api.h>

#include "softgpu.h"

/* With softgpu_no_copy, transfers up to this size still happen in full. */
#define SMALL_TRANSFER SZ_64K
/* What lost VRAM holds. As a page-table entry it is invalid. */
#define LOST_PATTERN 0xdeadbee0

static bool no_copy;
module_param_named(softgpu_no_copy, no_copy, bool, 0444);
MODULE_PARM_DESC(softgpu_no_copy, "Large copies and fills skip pages that hold only bulk data");

/*
 * An emulator pays for each instruction, and under -icount so does the guest's
 * clock. String instructions count once for each element; AVX moves 32 bytes.
 */
static bool use_avx(size_t size)
{
	return size == PAGE_SIZE && cpu_feature_enabled(X86_FEATURE_AVX);
}

static void copy_within_page(void *dst, const void *src, size_t size)
{
	if (!use_avx(size)) {
		memmove(dst, src, size);
		return;
	}

	instrument_read(src, size);
	instrument_write(dst, size);
	kernel_fpu_begin_mask(0);
	for (size_t done = 0; done < PAGE_SIZE; done += 1024)
		asm volatile(".set .Loffset, 0\n"
			     ".rept 32\n"
			     "vmovdqu .Loffset(%1), %%ymm0\n"
			     "vmovdqu %%ymm0, .Loffset(%0)\n"
			     ".set .Loffset, .Loffset + 32\n"
			     ".endr"
			     :
			     : "r"(dst + done), "r"(src + done)
			     : "memory");
	kernel_fpu_end();
}

static void fill_within_page(void *dst, u32 value, size_t size)
{
	if (!use_avx(size)) {
		/* The pattern is anchored to addresses that are multiples of 4. */
		for (u8 *byte = dst, *end = dst + size; byte < end;) {
			unsigned long misalignment = (unsigned long)byte % sizeof(u32);

			if (misalignment || end - byte < sizeof(u32)) {
				*byte++ = value >> (misalignment * BITS_PER_BYTE);
			} else {
				*(u32 *)byte = value;
				byte += sizeof(u32);
			}
		}
		return;
	}

	instrument_write(dst, size);
	kernel_fpu_begin_mask(0);
	asm volatile("vbroadcastss %0, %%ymm0" : : "m"(value));
	for (size_t done = 0; done < PAGE_SIZE; done += 1024)
		asm volatile(".set .Loffset, 0\n"
			     ".rept 32\n"
			     "vmovdqu %%ymm0, .Loffset(%0)\n"
			     ".set .Loffset, .Loffset + 32\n"
			     ".endr"
			     :
			     : "r"(dst + done)
			     : "memory");
	kernel_fpu_end();
}

static bool in_vram(struct softgpu *gpu, const void *ptr)
{
	return (u64)((const u8 *)ptr - gpu->vram) < gpu->adev->gmc.real_vram_size;
}

/* kept_pages has VRAM's pages first, then the system's. */
static unsigned long page_index_of(struct softgpu *gpu, const void *ptr)
{
	if (in_vram(gpu, ptr))
		return PHYS_PFN((const u8 *)ptr - gpu->vram);
	return PHYS_PFN(gpu->adev->gmc.real_vram_size + __pa(ptr));
}

static bool is_kept(struct softgpu *gpu, const void *ptr)
{
	return !gpu->kept_pages || test_bit(page_index_of(gpu, ptr), gpu->kept_pages);
}

static void set_kept(struct softgpu *gpu, const void *ptr, bool kept)
{
	if (gpu->kept_pages)
		assign_bit(page_index_of(gpu, ptr), gpu->kept_pages, kept);
}

/* How many of the @size bytes at @ptr come before the first kept page */
static u64 bytes_before_kept(struct softgpu *gpu, const void *ptr, u64 size)
{
	unsigned long first, kept;

	if (is_kept(gpu, ptr))
		return 0;

	first = page_index_of(gpu, ptr);
	kept = find_next_bit(gpu->kept_pages, first + PFN_UP(offset_in_page(ptr) + size), first);
	return min(size, PFN_PHYS(kept - first) - offset_in_page(ptr));
}

/*
 * For the whole pages among the @size bytes at @ptr. Later fills pass over them, so
 * their old contents must go now. Other engines write the same words of the bitmap.
 */
static void clear_kept(struct softgpu *gpu, u8 *ptr, u64 size)
{
	unsigned long first = page_index_of(gpu, ptr), page = first;
	unsigned long end = page + PFN_DOWN(offset_in_page(ptr) + size);

	page += !!offset_in_page(ptr);
	for_each_set_bit_from(page, gpu->kept_pages, end) {
		fill_within_page(PTR_ALIGN_DOWN(ptr, PAGE_SIZE) + PFN_PHYS(page - first), 0,
				 PAGE_SIZE);
		clear_bit(page, gpu->kept_pages);
	}
}

static size_t within_page(u64 addr, u64 size)
{
	return min_t(u64, size, PAGE_SIZE - offset_in_page(addr));
}

/* Yields zeros after a fault. */
void softgpu_read(struct softgpu_access *access, u64 addr, void *data, size_t size)
{
	for (size_t done = 0, step; done < size; done += step) {
		const void *from = softgpu_translate(access, addr + done, false);

		step = within_page(addr + done, size - done);
		if (from)
			memcpy(data + done, from, step);
		else
			memset(data + done, 0, step);
	}
}

void softgpu_write(struct softgpu_access *access, u64 addr, const void *data, size_t size)
{
	for (size_t done = 0, step; done < size; done += step) {
		void *to = softgpu_translate(access, addr + done, true);

		if (!to)
			return;
		step = within_page(addr + done, size - done);
		/* The CPU may be polling: it must not see half a word. */
		if (step == sizeof(u64))
			WRITE_ONCE(*(u64 *)to, *(const u64 *)(data + done));
		else if (step == sizeof(u32))
			WRITE_ONCE(*(u32 *)to, *(const u32 *)(data + done));
		else
			memcpy(to, data + done, step);
		set_kept(access->engine->gpu, to, true);
	}
}

/* Writes @count 64-bit values that grow by @step, as page-table entries do. */
void softgpu_write_series(struct softgpu_access *access, u64 dst, u64 first, u32 step, u32 count)
{
	while (count) {
		u64 *to = softgpu_translate(access, round_down(dst, sizeof(u64)), true);
		u32 batch;

		if (!to)
			return;
		batch = min_t(u32, count, (PAGE_SIZE - offset_in_page(to)) / sizeof(u64));
		for (u32 i = 0; i < batch; i++, first += step)
			WRITE_ONCE(to[i], first);
		set_kept(access->engine->gpu, to, true);
		dst += batch * sizeof(u64);
		count -= batch;
	}
}

/* Makes later copies carry a range along even with softgpu_no_copy. */
void softgpu_keep(struct softgpu_access *access, u64 addr, u64 size)
{
	struct softgpu *gpu = access->engine->gpu;

	for (u64 done = 0; gpu->kept_pages && done < size;
	     done += within_page(addr + done, size - done)) {
		void *ptr = softgpu_translate(access, addr + done, true);

		if (ptr)
			set_kept(gpu, ptr, true);
	}
}

/* Bulk data is passed over in one step, or the emulator would be slower than the card. */
static void copy_extent(struct softgpu *gpu, u8 *to, const u8 *from, u64 size, bool small)
{
	for (u64 step; size; to += step, from += step, size -= step) {
		bool kept;

		step = small ? 0 : bytes_before_kept(gpu, from, size);
		if (step) {
			clear_kept(gpu, to, step);
			continue;
		}

		step = within_page((u64)from, within_page((u64)to, size));
		kept = is_kept(gpu, from);
		copy_within_page(to, from, step);
		if (kept || step == PAGE_SIZE)
			set_kept(gpu, to, kept);
	}
}

static void advance(struct softgpu_extent *extent, u64 step)
{
	extent->start += step;
	extent->size -= step;
}

/* Returns the bytes that entered or left VRAM. */
u64 softgpu_copy(struct softgpu_access *access, u64 dst, u64 src, u64 size)
{
	struct softgpu *gpu = access->engine->gpu;
	struct softgpu_extent from = {}, to = {};
	u64 crossed = 0;

	for (u64 done = 0, step; done < size; done += step) {
		if (!from.size)
			from = softgpu_translate_extent(access, src + done, size - done, false);
		if (!to.size)
			to = softgpu_translate_extent(access, dst + done, size - done, true);
		step = min(from.size, to.size);
		if (!step)
			break;

		copy_extent(gpu, to.start, from.start, step, size <= SMALL_TRANSFER);
		softgpu_charge_bytes(access, step,
				     in_vram(gpu, from.start) && in_vram(gpu, to.start));
		if (in_vram(gpu, from.start) != in_vram(gpu, to.start))
			crossed += step;
		advance(&from, step);
		advance(&to, step);
	}
	return crossed;
}

static void fill_extent(struct softgpu *gpu, u8 *to, u32 value, u64 size, bool small)
{
	for (u64 step; size; to += step, size -= step) {
		step = small ? 0 : bytes_before_kept(gpu, to, size);
		if (step)
			continue;

		step = within_page((u64)to, size);
		fill_within_page(to, value, step);
		if (step == PAGE_SIZE)
			set_kept(gpu, to, false);
	}
}

void softgpu_fill(struct softgpu_access *access, u64 dst, u32 value, u64 size)
{
	struct softgpu *gpu = access->engine->gpu;
	struct softgpu_extent to;

	for (u64 done = 0; done < size; done += to.size) {
		to = softgpu_translate_extent(access, dst + done, size - done, true);
		if (!to.size)
			return;
		fill_extent(gpu, to.start, value, to.size, size <= SMALL_TRANSFER);
		softgpu_charge_bytes(access, to.size, in_vram(gpu, to.start));
	}
}

void softgpu_lose_vram(struct softgpu *gpu)
{
	for (u64 offset = 0; offset < gpu->adev->gmc.real_vram_size; offset += PAGE_SIZE) {
		fill_extent(gpu, gpu->vram + offset, LOST_PATTERN, PAGE_SIZE, false);
		cond_resched();
	}
}

/*
 * amdgpu reserves the BAR as write-combined, which then holds for every
 * ioremap() of it, and under KVM reading such memory is very slow. The BAR is
 * the host's RAM, so a cached alias is coherent. Nothing has used the mapping
 * yet, so there is no TLB entry to flush.
 */
static void make_cached(u8 *start, u64 size)
{
	unsigned int level;

	for (u8 *addr = start; addr < start + size; addr += page_level_size(level)) {
		pte_t *pte = lookup_address((unsigned long)addr, &level);

		set_pte(pte, pte_clear_flags(*pte, _PAGE_PWT | _PAGE_PCD));
	}
}

int softgpu_memory_init(struct softgpu *gpu)
{
	struct amdgpu_gmc *gmc = &gpu->adev->gmc;

	if (no_copy) {
		unsigned long pages = PHYS_PFN(gmc->real_vram_size + __pa(high_memory - 1)) + 1;

		gpu->kept_pages = kvcalloc(BITS_TO_LONGS(pages), sizeof(long), GFP_KERNEL);
		if (!gpu->kept_pages)
			return -ENOMEM;
	}

	gpu->vram = (u8 __force *)ioremap_wc(gmc->aper_base, gmc->aper_size);
	if (!gpu->vram) {
		kvfree(gpu->kept_pages);
		return -ENOMEM;
	}
	make_cached(gpu->vram, gmc->aper_size);
	return 0;
}

void softgpu_memory_fini(struct softgpu *gpu)
{
	iounmap((void __force __iomem *)gpu->vram);
	kvfree(gpu->kept_pages);
}
