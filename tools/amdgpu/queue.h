/* SPDX-License-Identifier: GPL-2.0-only */
/* One client's use of a card: memory, and PM4 on a GFX or compute ring or in a ROCm queue. */
#ifndef AMDGPU_QUEUE_H
#define AMDGPU_QUEUE_H

#include <amdgpu.h>
#include <stdint.h>

#include "lib/uapi.h"
#include "lib/units.h"
#include "rocm.h"

/* The most queue_write() and queue_read() calls in the general batch. */
#define QUEUE_PACKETS 4096
/* The most frames in flight. */
#define QUEUE_FRAMES 4

struct memory {
	amdgpu_bo_handle bo; /* NULL if there is none; under ROCm, only an address */
	amdgpu_va_handle range;
	uint64_t address;
	uint64_t size;
	uint32_t handle; /* under ROCm, the number of its first page */
	void *cpu;
};

/* The part of the scratch memory that one submission uses. */
struct batch {
	uint32_t *commands;
	uint64_t *readings;
	uint64_t *probe_addresses;
	uint8_t *probe_results; /* enum softgpu_place */
	uint32_t dwords;
	uint64_t sequence; /* of its submission, or 0 once that is known to be complete */
};

struct queue_layout {
	uint32_t ring; /* AMDGPU_HW_IP_* */
	/* If set, it replaces the ring, and memory cannot be listed, imported or aliased. */
	const struct rocm_ops *rocm;
	int frames; /* that can be in flight */
	uint32_t frame_dwords;
	int frame_readings, frame_probes;
};

struct queue {
	int fd;
	amdgpu_device_handle device;
	amdgpu_context_handle context;
	uint32_t ring;
	const struct rocm_ops *rocm;

	/* In GTT alone, so that it takes no part in the fight for VRAM. */
	struct memory scratch;
	struct batch general; /* for all but frames, with QUEUE_PACKETS readings */
	struct batch frames[QUEUE_FRAMES];
	struct batch *batch; /* the one that packets go to */

	uint64_t submit_ns; /* CPU time of the last submit call */
};

/* All return 0 or a negative errno. */
int queue_open(struct queue *queue, const char *node, struct queue_layout layout);

int memory_create(struct queue *queue, struct memory *memory, uint64_t size, uint32_t domains,
		  uint64_t flags);
int memory_map_for_cpu(struct memory *memory);
int memory_import(struct queue *queue, struct memory *memory, int dmabuf);
/* Maps the first page of @original at a new address, @alignment away from any other. */
int memory_alias(struct queue *queue, struct memory *alias, const struct memory *original,
		 uint64_t alignment);
int memory_unmap(struct queue *queue, struct memory *memory);
int memory_destroy(struct queue *queue, struct memory *memory);

/* Packets now go to @batch, once its last submission is complete. At first it is the general one. */
int queue_begin(struct queue *queue, struct batch *batch);

/* Each writes or reads 8 bytes. A read lands in readings[@slot]. */
void queue_write(struct queue *queue, uint64_t address, uint64_t value);
void queue_read(struct queue *queue, uint64_t address, int slot);
void queue_probe(struct queue *queue, int count);
void queue_work(struct queue *queue, uint64_t ns);

/* Submits the packets so far with the buffers in @list. Begin or wait before adding more. */
int queue_submit(struct queue *queue, const struct drm_amdgpu_bo_list_entry *list, int count);
/* Returns -EBUSY if @batch still runs at @deadline. */
int queue_wait_until(struct queue *queue, struct batch *batch, uint64_t deadline);
/* For the batch that was begun last. */
int queue_wait(struct queue *queue);

#endif
