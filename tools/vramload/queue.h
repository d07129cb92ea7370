/* SPDX-License-Identifier: GPL-2.0-only */
/* One client's use of libdrm_amdgpu: memory, and PM4 on the graphics ring. */
#ifndef VRAMLOAD_QUEUE_H
#define VRAMLOAD_QUEUE_H

#include <amdgpu.h>
#include <stdint.h>

#include "lib/uapi.h"

/* The most queue_write() and queue_read() calls in one submission, besides a probe. */
#define QUEUE_PACKETS 4096

struct memory {
	amdgpu_bo_handle bo; /* NULL if there is none */
	amdgpu_va_handle range;
	uint64_t address;
	uint64_t size;
	uint32_t handle;
	void *cpu;
};

struct queue {
	int fd;
	amdgpu_device_handle device;
	amdgpu_context_handle context;

	/* In GTT alone, so that it takes no part in the fight for VRAM. */
	struct memory scratch;
	uint32_t *commands;
	uint64_t *readings; /* QUEUE_PACKETS of them */
	uint64_t *probe_addresses;
	uint8_t *probe_results; /* enum softgpu_place */

	uint32_t dwords;
	uint64_t sequence; /* of the last submission */
	uint64_t submit_ns; /* CPU time of the last submit call */
};

/* All return 0 or a negative errno. */
int queue_open(struct queue *queue, const char *node, int max_probes);

int memory_create(struct queue *queue, struct memory *memory, uint64_t size, uint32_t domains,
		  uint64_t flags);
int memory_import(struct queue *queue, struct memory *memory, int dmabuf);
/* Maps the first page of @original at a new address, @alignment away from any other. */
int memory_alias(struct queue *queue, struct memory *alias, const struct memory *original,
		 uint64_t alignment);
int memory_unmap(struct queue *queue, struct memory *memory);
int memory_destroy(struct queue *queue, struct memory *memory);

/* Each writes or reads 8 bytes. A read lands in readings[@slot]. */
void queue_write(struct queue *queue, uint64_t address, uint64_t value);
void queue_read(struct queue *queue, uint64_t address, int slot);
void queue_probe(struct queue *queue, int count);

/* Submits the packets so far with the buffers in @list. Wait before adding more. */
int queue_submit(struct queue *queue, const struct drm_amdgpu_bo_list_entry *list, int count);
int queue_wait(struct queue *queue);

#endif
