/* SPDX-License-Identifier: GPL-2.0-only */
/* What the director and a client say to each other: one order, then one reply. */
#ifndef VRAMLOAD_REQUEST_H
#define VRAMLOAD_REQUEST_H

#include "amdgpu/query.h"
#include "vramload/scenario/scenario.h"

enum order_kind {
	ORDER_ACT,
	ORDER_EXPORT,
	ORDER_IMPORT,
	ORDER_BUDGET
};

struct order {
	enum order_kind kind;
	struct action action;
	int group, buffer; /* to export or import; the buffer counts from the group's first */
	int importer; /* a process */
	struct drm_amdgpu_info_vram_budget budget; /* in the reply */
};

/*
 * @fd is a dma-buf that travels with the order, or -1. Both return 0 or a negative errno,
 * -EPIPE if the other side has gone.
 */
int order_send(int socket, const struct order *order, int fd);
int order_receive(int socket, struct order *order, int *fd);

#endif
