// SPDX-License-Identifier: GPL-2.0-only
/*
 * A DMA read is the prefetch that Mesa's drivers use: the command processor copies a range onto
 * itself. From GFX9 on it can drop the data; older chips write it back.
 */
#include "reads.h"

#include "lab/softgpu/work.h"
#include "pm4.h"
#include "lib/units.h"
#include "lib/util.h"

/* Unaligned transfers need a workaround for a fault of the hardware. */
#define DMA_ALIGNMENT 32
/* More than a cache line, so that no write-back can undo the mark at a buffer's start. */
#define UNREAD_START 256
/* A range's size has 32 bits. */
#define LARGEST_RANGE GIB

static uint64_t largest_piece(struct reader reader)
{
	if (reader.method == READ_BY_WORK_PACKET)
		return LARGEST_RANGE;
	return (reader.gfx_major >= 11 ? 32 * KIB : 2 * MIB) - DMA_ALIGNMENT;
}

uint64_t reads_dwords(struct reader reader, uint64_t size, uint64_t bytes)
{
	uint64_t piece = largest_piece(reader);

	if (!bytes)
		return 0;
	if (reader.method == READ_BY_DMA)
		return (bytes + piece - 1) / piece * DMA_DWORDS;
	return (size + piece - 1) / piece * (SOFTGPU_WORK_DWORDS + SOFTGPU_RANGE_DWORDS);
}

/* GFX6 has no packet that only waits, so each of its copies does. */
static uint32_t emit_copy_gfx6(uint32_t *ib, uint64_t address, uint32_t bytes)
{
	ib[0] = PM4(PM4_CP_DMA, CP_DMA_DWORDS);
	ib[1] = ib[3] = address;
	ib[4] = address >> 32 & 0xffff;
	ib[2] = ib[4] | DMA_SYNC;
	ib[5] = bytes;
	return CP_DMA_DWORDS;
}

static uint32_t emit_dma_data(uint32_t *ib, uint32_t control, uint64_t address, uint32_t command)
{
	ib[0] = PM4(PM4_DMA_DATA, DMA_DWORDS);
	ib[1] = DMA_FROM_L2 | control;
	ib[2] = ib[4] = address;
	ib[3] = ib[5] = address >> 32;
	ib[6] = command;
	return DMA_DWORDS;
}

static uint32_t emit_prefetch(struct reader reader, uint32_t *ib, uint64_t address, uint32_t bytes)
{
	if (reader.gfx_major >= 9)
		return emit_dma_data(ib, DMA_TO_NOWHERE_GFX9, address, bytes | DMA_NO_CONFIRM_GFX9);
	if (reader.gfx_major >= 7)
		return emit_dma_data(ib, DMA_TO_L2, address, bytes | DMA_NO_CONFIRM_GFX7);
	return emit_copy_gfx6(ib, address, bytes);
}

static uint32_t emit_dma(struct reader reader, uint32_t *ib, uint64_t address, uint64_t size,
			 uint64_t bytes)
{
	uint64_t left = min_u64(bytes, size - UNREAD_START) / DMA_ALIGNMENT * DMA_ALIGNMENT;
	uint32_t dwords = 0;

	for (uint64_t piece; left; left -= piece) {
		piece = min_u64(left, largest_piece(reader));
		dwords += emit_prefetch(reader, ib + dwords, address + size - left, piece);
	}
	return dwords;
}

uint32_t reads_emit(struct reader reader, uint32_t *ib, uint64_t address, uint64_t size,
		    uint64_t bytes)
{
	uint32_t dwords = 0;

	if (reader.method == READ_BY_DMA)
		return emit_dma(reader, ib, address, size, bytes);

	for (uint64_t done = 0, piece; bytes && done < size; done += piece) {
		piece = min_u64(size - done, LARGEST_RANGE);
		dwords += softgpu_work_emit(ib + dwords, 0, 1);
		dwords += softgpu_range_emit(ib + dwords, address + done, piece,
					     (unsigned __int128)bytes * piece / size);
	}
	return dwords;
}

uint32_t reads_finish(struct reader reader, uint32_t *ib)
{
	if (reader.method != READ_BY_DMA || reader.gfx_major < 7)
		return 0;
	/* A transfer of no bytes does nothing but wait for those before it. */
	return emit_dma_data(ib, DMA_TO_L2 | DMA_SYNC, 0, 0);
}
