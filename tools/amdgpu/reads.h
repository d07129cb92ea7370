/* SPDX-License-Identifier: GPL-2.0-only */
/* The packets with which a frame reads its buffers. */
#ifndef AMDGPU_READS_H
#define AMDGPU_READS_H

#include <stdint.h>

enum read_method {
	READ_BY_WORK_PACKET, /* which only the timed lab understands */
	READ_BY_DMA,
	READ_AUTO
};

struct reader {
	enum read_method method;
	int gfx_major; /* 8 for Polaris, up to 12 for RDNA 4 */
};

/* The most dwords that reads_emit() writes for the same arguments. */
uint64_t reads_dwords(struct reader reader, uint64_t size, uint64_t bytes);

/* Reads @bytes of the buffer of @size at @address. Returns the dwords written to @ib. */
uint32_t reads_emit(struct reader reader, uint32_t *ib, uint64_t address, uint64_t size,
		    uint64_t bytes);

#endif
