/* SPDX-License-Identifier: GPL-2.0-only */
/* The PM4 packets that vramload sends. They are the same from GFX8 to GFX12 unless marked. */
#ifndef AMDGPU_PM4_H
#define AMDGPU_PM4_H

#define PM4(opcode, dwords) (0xc0000000U | ((dwords) - 2) << 16 | (opcode) << 8)
#define PM4_PADDING 0xffff1000U
/* An indirect buffer's length has 20 bits. */
#define PM4_MAX_DWORDS 0xffff0

#define PM4_WRITE_DATA 0x37
#define WRITE_TO_MEMORY (5 << 8)
#define WRITE_CONFIRM (1 << 20)

#define PM4_DMA_DATA 0x50
#define DMA_DWORDS 7
#define DMA_SYNC (1U << 31)
#define DMA_FROM_L2 (3 << 29)
#define DMA_TO_L2 (3 << 20)
#define DMA_TO_NOWHERE_GFX9 (2 << 20)
#define DMA_NO_CONFIRM_GFX8 (1 << 21)
#define DMA_NO_CONFIRM_GFX9 (1U << 31)

#endif
