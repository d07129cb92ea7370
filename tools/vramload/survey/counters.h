/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the kernel says of one client in fdinfo, held against what that client has allocated.
 * Unlike the audit of a scenario, this needs neither root nor the series, and buffers may be
 * moving meanwhile.
 */
#ifndef VRAMLOAD_COUNTERS_H
#define VRAMLOAD_COUNTERS_H

#include "lib/units.h"

/* Bytes, or BYTES_UNKNOWN. */
struct counters {
	uint64_t in_vram, elsewhere; /* amdgpu's, which include page tables and commands */
	uint64_t resident, evicted; /* the series' */
};

struct counters counters_parse(const char *fdinfo);

/* @device_evicted is AMDGPU_INFO_EVICTED_VRAM, or BYTES_UNKNOWN without the series. */
bool counters_agree(struct counters counters, uint64_t allocated, uint64_t device_evicted,
		    struct failure *difference);

#endif
