/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The PM4 packets that vramload sends. They are the same from GFX6 to GFX12 unless marked.
 * Each function writes one packet at @ib, and returns its dwords.
 */
#ifndef AMDGPU_PM4_H
#define AMDGPU_PM4_H

#include <stdint.h>

#define PM4(opcode, dwords) (0xc0000000U | ((dwords) - 2) << 16 | (opcode) << 8)
/* An indirect buffer's length has 20 bits, and is a multiple of 8. */
#define PM4_MAX_DWORDS 0xffff0
#define PM4_ALIGNMENT 8

#define PM4_NOP 0x10

#define PM4_WRITE_DATA 0x37
#define PM4_COPY_DATA 0x40
#define DATA_DWORDS 6
#define DATA_FROM_MEMORY 1
#define DATA_TO_MEMORY (5 << 8)
#define DATA_64BIT (1 << 16)
#define DATA_CONFIRM (1 << 20)

/* GFX6 has only the first, and later chips only the second. */
#define PM4_CP_DMA 0x41
#define CP_DMA_DWORDS 6
#define PM4_DMA_DATA 0x50
#define DMA_DWORDS 7
#define DMA_SYNC (1U << 31)
#define DMA_FROM_L2 (3 << 29)
#define DMA_TO_L2 (3 << 20)
#define DMA_TO_NOWHERE_GFX9 (2 << 20)
#define DMA_NO_CONFIRM_GFX7 (1 << 21)
#define DMA_NO_CONFIRM_GFX9 (1U << 31)

static inline uint32_t pm4_data(uint32_t *ib, uint32_t opcode, uint32_t control, uint64_t first,
				uint64_t second)
{
	ib[0] = PM4(opcode, DATA_DWORDS);
	ib[1] = control | DATA_TO_MEMORY | DATA_CONFIRM;
	ib[2] = first;
	ib[3] = first >> 32;
	ib[4] = second;
	ib[5] = second >> 32;
	return DATA_DWORDS;
}

static inline uint32_t pm4_write64(uint32_t *ib, uint64_t address, uint64_t value)
{
	return pm4_data(ib, PM4_WRITE_DATA, 0, address, value);
}

/* Not by DMA: on early GCN, one unaligned transfer slows all that follow, other programs' too. */
static inline uint32_t pm4_copy64(uint32_t *ib, uint64_t to, uint64_t from)
{
	return pm4_data(ib, PM4_COPY_DATA, DATA_FROM_MEMORY | DATA_64BIT, from, to);
}

/* Ends a buffer that holds @dwords so far. GFX6 has no type-3 NOP of a single dword. */
static inline uint32_t pm4_pad(uint32_t *ib, uint32_t dwords)
{
	uint32_t padding = PM4_ALIGNMENT + 1 - (dwords + 1) % PM4_ALIGNMENT;

	ib[0] = PM4(PM4_NOP, padding);
	for (uint32_t i = 1; i < padding; i++)
		ib[i] = 0;
	return padding;
}

#endif
