// SPDX-License-Identifier: GPL-2.0-only
/* The copy engines, which move buffers and update page tables, in SDMA 3's format */
#include <linux/bitfield.h>

#include "softgpu.h"

#define NUM_INSTANCES 2
#define MAX_TRANSFER 0x3fffe0

#define HEADER_OPCODE GENMASK(15, 0) /* with the sub-opcode, 0 for linear */
#define NOP_COUNT GENMASK(29, 16)
#define FILL_DWORDS BIT(31)
#define TRANSFER_COUNT GENMASK(21, 0)
/* Ours, in a bit that the hardware reserves: the copy writes page-table entries. */
#define COPY_ENTRIES BIT(16)

enum sdma_opcode {
	SDMA_NOP = 0,
	SDMA_COPY = 1,
	SDMA_WRITE = 2,
	SDMA_FENCE = 5,
	SDMA_FILL = 11,
	SDMA_GENERATE_ENTRIES = 12,
};

/* A move first copies the entries of its window there. */
static bool is_gart_table(struct amdgpu_device *adev, u64 addr)
{
	return addr - amdgpu_bo_gpu_offset(adev->gart.bo) < adev->gart.table_size;
}

static void run_copy(struct softgpu_ib *ib, u32 header)
{
	struct softgpu *gpu = ib->access->engine->gpu;
	const struct softgpu_faults *faults = &gpu->faults;
	u32 size = softgpu_ib_next(ib) & TRANSFER_COUNT;
	u64 src, dst, crossed;

	softgpu_ib_skip(ib, 1);
	src = softgpu_ib_next64(ib);
	dst = softgpu_ib_next64(ib);
	if (header & COPY_ENTRIES) {
		if (READ_ONCE(faults->drop_entries))
			return;
		softgpu_keep(ib->access, src, size);
	} else if (READ_ONCE(faults->drop_copies)) {
		return;
	}
	crossed = softgpu_copy(ib->access, dst, src, size);
	if (!ib->access->vmid && !(header & COPY_ENTRIES) && !is_gart_table(gpu->adev, dst))
		atomic64_add(crossed, &gpu->moved_bytes);
}

static void write_words(struct softgpu_ib *ib, u64 dst, u32 count)
{
	for (u32 i = 0; i < count && !ib->access->faulted; i++) {
		u32 word = softgpu_ib_next(ib);

		softgpu_write(ib->access, dst + i * sizeof(word), &word, sizeof(word));
	}
}

static void run_write(struct softgpu_ib *ib)
{
	u64 dst = softgpu_ib_next64(ib);

	write_words(ib, dst, softgpu_ib_next(ib) & TRANSFER_COUNT);
}

static void run_fill(struct softgpu_ib *ib, u32 header)
{
	u64 dst = softgpu_ib_next64(ib);
	u32 value = softgpu_ib_next(ib);
	u32 size = softgpu_ib_next(ib) & TRANSFER_COUNT;

	softgpu_fill(ib->access, dst, header & FILL_DWORDS ? value : (u8)value * 0x01010101U, size);
}

static void run_generate_entries(struct softgpu_ib *ib)
{
	u64 dst = softgpu_ib_next64(ib);
	u64 flags = softgpu_ib_next64(ib);
	u64 addr = softgpu_ib_next64(ib);
	u32 step = softgpu_ib_next64(ib);
	u32 count = softgpu_ib_next(ib) & TRANSFER_COUNT;

	if (!READ_ONCE(ib->access->engine->gpu->faults.drop_entries))
		softgpu_write_series(ib->access, dst, addr | flags, step, count);
}

static void run_sdma(struct softgpu_ib *ib)
{
	while (softgpu_ib_more(ib)) {
		u32 header = softgpu_ib_next(ib);

		switch (FIELD_GET(HEADER_OPCODE, header)) {
		case SDMA_NOP:
			softgpu_ib_skip(ib, FIELD_GET(NOP_COUNT, header));
			break;
		case SDMA_COPY:
			run_copy(ib, header);
			break;
		case SDMA_WRITE:
			run_write(ib);
			break;
		case SDMA_FENCE:
			write_words(ib, softgpu_ib_next64(ib), 1);
			break;
		case SDMA_FILL:
			run_fill(ib, header);
			break;
		case SDMA_GENERATE_ENTRIES:
			run_generate_entries(ib);
			break;
		default:
			/* Its length is unknown, so it cannot be skipped. */
			softgpu_fault(ib->access, "unknown SDMA packet", header);
		}
	}
}

static void emit(struct amdgpu_ib *ib, u32 word)
{
	ib->ptr[ib->length_dw++] = word;
}

static void emit64(struct amdgpu_ib *ib, u64 value)
{
	emit(ib, lower_32_bits(value));
	emit(ib, upper_32_bits(value));
}

static void emit_copy(struct amdgpu_ib *ib, u32 header, u64 src, u64 dst, u32 size)
{
	emit(ib, header);
	emit(ib, size);
	emit(ib, 0);
	emit64(ib, src);
	emit64(ib, dst);
}

static void softgpu_emit_copy_buffer(struct amdgpu_ib *ib, u64 src, u64 dst, u32 size, u32 flags)
{
	emit_copy(ib, SDMA_COPY, src, dst, size);
}

static void softgpu_emit_fill_buffer(struct amdgpu_ib *ib, u32 value, u64 dst, u32 size)
{
	emit(ib, SDMA_FILL | FILL_DWORDS);
	emit64(ib, dst);
	emit(ib, value);
	emit(ib, size);
}

static void softgpu_copy_pte(struct amdgpu_ib *ib, u64 dst, u64 src, unsigned int count)
{
	emit_copy(ib, SDMA_COPY | COPY_ENTRIES, src, dst, count * sizeof(u64));
}

static void softgpu_set_pte_pde(struct amdgpu_ib *ib, u64 dst, u64 addr, unsigned int count,
				u32 step, u64 flags)
{
	emit(ib, SDMA_GENERATE_ENTRIES);
	emit64(ib, dst);
	emit64(ib, flags);
	emit64(ib, addr);
	emit64(ib, step);
	emit(ib, count);
}

/* Not SDMA_WRITE, whose dword stores would let another engine see half an entry. */
static void softgpu_write_pte(struct amdgpu_ib *ib, u64 dst, u64 value, unsigned int count,
			      u32 step)
{
	softgpu_set_pte_pde(ib, dst, value, count, step, 0);
}

static const struct amdgpu_buffer_funcs softgpu_buffer_funcs = {
	.copy_max_bytes = MAX_TRANSFER,
	.copy_num_dw = 7,
	.emit_copy_buffer = softgpu_emit_copy_buffer,
	.fill_max_bytes = MAX_TRANSFER,
	.fill_num_dw = 5,
	.emit_fill_buffer = softgpu_emit_fill_buffer,
};

static const struct amdgpu_vm_pte_funcs softgpu_vm_pte_funcs = {
	.copy_pte_num_dw = 7,
	.copy_pte = softgpu_copy_pte,
	.write_pte = softgpu_write_pte,
	.set_pte_pde = softgpu_set_pte_pde,
};

static int softgpu_sdma_early_init(struct amdgpu_ip_block *block)
{
	block->adev->sdma.num_instances = NUM_INSTANCES;
	amdgpu_sdma_set_vm_pte_scheds(block->adev, &softgpu_vm_pte_funcs);
	return 0;
}

static int softgpu_sdma_sw_init(struct amdgpu_ip_block *block)
{
	static const char *const names[NUM_INSTANCES] = { "sdma0", "sdma1" };
	struct amdgpu_device *adev = block->adev;
	int err = 0;

	for (int i = 0; i < NUM_INSTANCES && !err; i++)
		err = softgpu_engine_init(adev, &adev->sdma.instance[i].ring, names[i],
					  &softgpu_sdma_ring_funcs, run_sdma);
	return err;
}

static int softgpu_sdma_sw_fini(struct amdgpu_ip_block *block)
{
	for (int i = 0; i < NUM_INSTANCES; i++)
		softgpu_engine_fini(&block->adev->sdma.instance[i].ring);
	return 0;
}

static int softgpu_sdma_start(struct amdgpu_ip_block *block)
{
	for (int i = 0; i < NUM_INSTANCES; i++)
		softgpu_engine_start(&block->adev->sdma.instance[i].ring);
	amdgpu_sdma_set_buffer_funcs_scheds(block->adev, &softgpu_buffer_funcs);
	return 0;
}

static int softgpu_sdma_stop(struct amdgpu_ip_block *block)
{
	for (int i = 0; i < NUM_INSTANCES; i++)
		softgpu_engine_stop(&block->adev->sdma.instance[i].ring);
	return 0;
}

static const struct amd_ip_funcs softgpu_sdma_ip_funcs = {
	.name = "softgpu_sdma",
	.early_init = softgpu_sdma_early_init,
	.sw_init = softgpu_sdma_sw_init,
	.sw_fini = softgpu_sdma_sw_fini,
	.hw_init = softgpu_sdma_start,
	.hw_fini = softgpu_sdma_stop,
	.suspend = softgpu_sdma_stop,
	.resume = softgpu_sdma_start,
};

const struct amdgpu_ip_block_version softgpu_sdma_block = {
	.type = AMD_IP_BLOCK_TYPE_SDMA,
	.major = 3,
	.minor = 1,
	.funcs = &softgpu_sdma_ip_funcs,
};
