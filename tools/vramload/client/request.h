/* SPDX-License-Identifier: GPL-2.0-only */
/* What the runner and a client say to each other: one request, then one reply. */
#ifndef VRAMLOAD_REQUEST_H
#define VRAMLOAD_REQUEST_H

#include "amdgpu/query.h"
#include "vramload/scenario/scenario.h"

enum request_kind {
	REQUEST_ACT,
	REQUEST_EXPORT,
	REQUEST_IMPORT,
	REQUEST_BUDGET
};

struct request {
	enum request_kind kind;
	struct action action;
	int group, buffer; /* to export or import; the buffer counts from the group's first */
	int importer; /* a process */
	struct drm_amdgpu_info_vram_budget budget; /* in the reply */
};

/*
 * @fd is a dma-buf that travels with the request, or -1. Both return 0 or a negative errno,
 * -EPIPE if the other side has gone.
 */
int request_send(int socket, const struct request *request, int fd);
int request_receive(int socket, struct request *request, int *fd);

#endif
