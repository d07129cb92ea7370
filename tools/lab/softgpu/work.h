/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The work packet: a PM4 NOP that tells the timed software GPU what a job
 * costs. Real hardware and the untimed lab skip it.
 *
 * Shared by the kernel and userspace.
 */
#ifndef SOFTGPU_WORK_H
#define SOFTGPU_WORK_H

#include <linux/types.h>

#define SOFTGPU_WORK_MAGIC 0x574f524b /* "WORK" */
#define SOFTGPU_WORK_DWORDS 3
#define SOFTGPU_RANGE_DWORDS 4
/* A PM4 packet's body holds at most 16,383 dwords. */
#define SOFTGPU_WORK_MAX_RANGES 4095

/* Speeds are in millions of bytes a second. The first card is the default. */
struct softgpu_card {
	const char *name;
	__u32 vram_speed;
	__u32 link_speed;
};

#define SOFTGPU_CARDS { { "rx580", 256000, 15800 }, { "rx6500xt", 144000, 7900 }, \
			{ "rx7600", 288000, 15800 }, { 0 } }

/*
 * Writes the start of a work packet at @ib and returns the dwords written.
 * The caller appends @ranges ranges.
 */
static inline __u32 softgpu_work_emit(__u32 *ib, __u32 microseconds, __u32 ranges)
{
	__u32 body = SOFTGPU_WORK_DWORDS - 1 + SOFTGPU_RANGE_DWORDS * ranges;

	ib[0] = 0xc0001000U | (body - 1) << 16;
	ib[1] = SOFTGPU_WORK_MAGIC;
	ib[2] = microseconds;
	return SOFTGPU_WORK_DWORDS;
}

/* The job reads @bytes_read, spread evenly over the @size bytes at @addr. */
static inline __u32 softgpu_range_emit(__u32 *ib, __u64 addr, __u32 size, __u32 bytes_read)
{
	ib[0] = (__u32)addr;
	ib[1] = (__u32)(addr >> 32);
	ib[2] = size;
	ib[3] = bytes_read;
	return SOFTGPU_RANGE_DWORDS;
}

#endif
