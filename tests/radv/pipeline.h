/* SPDX-License-Identifier: GPL-2.0-only */
/* A compute pipeline, for which the driver allocates a shader, descriptors and a scratch ring. */
#ifndef RADV_PIPELINE_H
#define RADV_PIPELINE_H

#include "ioctl_log.h"

/* The largest buffer in VRAM that each step made the driver create */
struct pipeline_bos {
	const struct bo *shader, *descriptors, *ring;
};

struct pipeline_bos pipeline_create(void);
void pipeline_record_dispatch(void);
void pipeline_destroy(void);

#endif
