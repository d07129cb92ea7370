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
	int gfx_major; /* from 6 for the first GCN to 12 for RDNA 4 */
};

/* The most dwords that reads_emit() writes for the same arguments. */
uint64_t reads_dwords(struct reader reader, uint64_t size, uint64_t bytes);

/* Reads @bytes of the buffer of @size at @address. Returns the dwords written to @ib. */
uint32_t reads_emit(struct reader reader, uint32_t *ib, uint64_t address, uint64_t size,
		    uint64_t bytes);

/*
 * Follows a job's last read, with at most 7 dwords. A job's fence does not wait for DMA, so
 * without this the kernel could move a buffer that is still being read.
 */
uint32_t reads_finish(struct reader reader, uint32_t *ib);

#endif
