/* SPDX-License-Identifier: GPL-2.0-only */
/* Where buffers are, by the page tables that the software GPU walks: no counter is consulted. */
#ifndef RADV_PLACEMENT_H
#define RADV_PLACEMENT_H

#include "ioctl_log.h"

/* How many of the bytes of @bos are in VRAM */
uint64_t bytes_in_vram(const struct bo *const *bos, unsigned int count);

#endif
