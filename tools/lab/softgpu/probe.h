/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The placement probe: a PM4 NOP that asks the software GPU where addresses
 * live. It walks the submitting client's page tables, so the answer does not
 * depend on the driver's bookkeeping. Real hardware skips the packet and
 * leaves the results alone: clear them to SOFTGPU_PLACE_UNKNOWN first.
 *
 * Shared by the kernel and userspace.
 */
#ifndef SOFTGPU_PROBE_H
#define SOFTGPU_PROBE_H

#include <linux/types.h>

#define SOFTGPU_PROBE_MAGIC 0x50524f42 /* "PROB" */
#define SOFTGPU_PROBE_DWORDS 7
/* A PM4 packet's body holds at most 16,383 dwords. */
#define SOFTGPU_PROBE_MAX_INLINE 8188

/* One byte of result for each address */
enum softgpu_place {
	SOFTGPU_PLACE_UNKNOWN, /* never written by the probe */
	SOFTGPU_PLACE_UNMAPPED, /* no valid entry; probing it is no fault */
	SOFTGPU_PLACE_SYSTEM,
	SOFTGPU_PLACE_VRAM_VISIBLE, /* inside the CPU-visible BAR */
	SOFTGPU_PLACE_VRAM_INVISIBLE,
};

struct softgpu_probe {
	__u32 header;
	__u32 magic;
	__u32 count;
	/* GPU address of count __u64 addresses, or 0 if they follow inline */
	__u32 table_lo, table_hi;
	/* GPU address of count bytes of results */
	__u32 results_lo, results_hi;
};

static inline int softgpu_place_is_vram(__u8 place)
{
	return place == SOFTGPU_PLACE_VRAM_VISIBLE || place == SOFTGPU_PLACE_VRAM_INVISIBLE;
}

/*
 * Writes a probe at @ib and returns the dwords written. With @table 0, the
 * caller appends @count addresses, each as a low and a high dword.
 */
static inline __u32 softgpu_probe_emit(__u32 *ib, __u64 table, __u32 count, __u64 results)
{
	__u32 body = SOFTGPU_PROBE_DWORDS - 1 + (table ? 0 : 2 * count);

	ib[0] = 0xc0001000U | (body - 1) << 16;
	ib[1] = SOFTGPU_PROBE_MAGIC;
	ib[2] = count;
	ib[3] = (__u32)table;
	ib[4] = (__u32)(table >> 32);
	ib[5] = (__u32)results;
	ib[6] = (__u32)(results >> 32);
	return SOFTGPU_PROBE_DWORDS;
}

#endif
