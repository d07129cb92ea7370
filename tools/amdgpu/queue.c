// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "lib/clock.h"
#include "lib/util.h"
#include "lab/softgpu/probe.h"
#include "lab/softgpu/work.h"
#include "pm4.h"
#include "queue.h"

#define GENERAL_DWORDS (8 * QUEUE_PACKETS)
#define IB_ALIGNMENT 256
#define GPU_PAGE (4 * KIB)
#define READ_WRITE (AMDGPU_VM_PAGE_READABLE | AMDGPU_VM_PAGE_WRITEABLE)
#define FENCE_TIMEOUT (120 * NSEC_PER_SEC)

static int map(struct queue *queue, struct memory *memory, uint64_t alignment, uint64_t flags)
{
	return amdgpu_va_range_alloc(queue->device, amdgpu_gpu_va_range_general, memory->size, alignment, 0, &memory->address, &memory->range, 0) ?:
		       amdgpu_bo_va_op_raw(queue->device, memory->bo, 0, memory->size,
					   memory->address, flags, AMDGPU_VA_OP_MAP);
}

static int create_in_rocm(struct queue *queue, struct memory *memory, uint32_t domains,
			  uint64_t flags)
{
	bool cpu_access = !(flags & AMDGPU_GEM_CREATE_NO_CPU_ACCESS);
	void *address;
	int err = queue->rocm->allocate(memory->size, domains & AMDGPU_GEM_DOMAIN_VRAM, cpu_access,
					&address);

	if (err)
		return err;
	memory->bo = address;
	memory->address = (uintptr_t)address;
	memory->handle = memory->address / GPU_PAGE;
	memory->cpu = cpu_access ? address : NULL;
	return 0;
}

int memory_create(struct queue *queue, struct memory *memory, uint64_t size, uint32_t domains,
		  uint64_t flags)
{
	struct amdgpu_bo_alloc_request request = {
		.alloc_size = size,
		.phys_alignment = GPU_PAGE,
		.preferred_heap = domains,
		.flags = flags,
	};
	int err;

	*memory = (struct memory){ .size = size };
	if (queue->rocm)
		return create_in_rocm(queue, memory, domains, flags);
	err = amdgpu_bo_alloc(queue->device, &request, &memory->bo);
	if (err)
		return err;
	amdgpu_bo_export(memory->bo, amdgpu_bo_handle_type_kms, &memory->handle);
	return map(queue, memory, GPU_PAGE, READ_WRITE | AMDGPU_VM_PAGE_EXECUTABLE);
}

int memory_map_for_cpu(struct memory *memory)
{
	return memory->cpu ? 0 : amdgpu_bo_cpu_map(memory->bo, &memory->cpu);
}

int memory_import(struct queue *queue, struct memory *memory, int dmabuf)
{
	struct amdgpu_bo_import_result result;
	int err =
		amdgpu_bo_import(queue->device, amdgpu_bo_handle_type_dma_buf_fd, dmabuf, &result);

	if (err)
		return err;
	*memory = (struct memory){ .bo = result.buf_handle, .size = result.alloc_size };
	amdgpu_bo_export(memory->bo, amdgpu_bo_handle_type_kms, &memory->handle);
	return map(queue, memory, GPU_PAGE, READ_WRITE);
}

int memory_alias(struct queue *queue, struct memory *alias, const struct memory *original,
		 uint64_t alignment)
{
	*alias = (struct memory){ .bo = original->bo, .size = GPU_PAGE };
	return map(queue, alias, alignment, READ_WRITE);
}

int memory_unmap(struct queue *queue, struct memory *memory)
{
	int err = amdgpu_bo_va_op_raw(queue->device, memory->bo, 0, memory->size, memory->address,
				      0, AMDGPU_VA_OP_UNMAP);

	memory->bo = NULL;
	return err ?: amdgpu_va_range_free(memory->range);
}

int memory_destroy(struct queue *queue, struct memory *memory)
{
	amdgpu_bo_handle bo = memory->bo;

	if (!queue->rocm)
		return memory_unmap(queue, memory) ?: amdgpu_bo_free(bo);
	memory->bo = NULL;
	return queue->rocm->release(bo, memory->size);
}

static uint64_t round_up(uint64_t value, uint64_t unit)
{
	return (value + unit - 1) / unit * unit;
}

/* Returns the bytes that a batch takes. Sets up @batch at @start, unless that is NULL. */
static uint64_t place_batch(struct batch *batch, char *start, uint32_t dwords, int readings,
			    int probes)
{
	uint64_t command_bytes = round_up(dwords * sizeof(uint32_t), IB_ALIGNMENT);

	if (start) {
		batch->commands = (uint32_t *)start;
		batch->readings = (uint64_t *)(start + command_bytes);
		batch->probe_addresses = batch->readings + readings;
		batch->probe_results = (uint8_t *)(batch->probe_addresses + probes);
	}
	return round_up(command_bytes + (readings + probes) * sizeof(uint64_t) + probes,
			IB_ALIGNMENT);
}

static uint64_t place_batches(struct queue *queue, char *start, struct queue_layout layout)
{
	uint64_t bytes = place_batch(&queue->general, start, GENERAL_DWORDS, QUEUE_PACKETS, 0);

	for (int i = 0; i < layout.frames; i++)
		bytes += place_batch(&queue->frames[i], start ? start + bytes : NULL,
				     layout.frame_dwords, layout.frame_readings,
				     layout.frame_probes);
	return bytes;
}

static int open_context(struct queue *queue)
{
	uint32_t major, minor;
	int err = amdgpu_device_initialize(queue->fd, &major, &minor, &queue->device);

	return err ?: amdgpu_cs_ctx_create(queue->device, &queue->context);
}

int queue_open(struct queue *queue, const char *node, struct queue_layout layout)
{
	int err;

	*queue = (struct queue){
		.fd = open(node, O_RDWR | O_CLOEXEC),
		.ring = layout.ring,
		.rocm = layout.rocm,
		.batch = &queue->general,
	};
	if (queue->fd < 0)
		return -errno;
	err = queue->rocm ? queue->rocm->open(&queue->fd) : open_context(queue);
	if (err)
		return err;
	err = memory_create(
		queue, &queue->scratch, round_up(place_batches(queue, NULL, layout), GPU_PAGE),
		AMDGPU_GEM_DOMAIN_GTT,
		AMDGPU_GEM_CREATE_CPU_ACCESS_REQUIRED | AMDGPU_GEM_CREATE_VM_ALWAYS_VALID);
	err = err ?: memory_map_for_cpu(&queue->scratch);
	if (!err)
		place_batches(queue, queue->scratch.cpu, layout);
	return err;
}

int queue_begin(struct queue *queue, struct batch *batch)
{
	queue->batch = batch;
	return queue_wait(queue);
}

static uint64_t gpu_address(const struct queue *queue, const void *in_scratch)
{
	return queue->scratch.address + ((const char *)in_scratch - (char *)queue->scratch.cpu);
}

void queue_write(struct queue *queue, uint64_t address, uint64_t value)
{
	struct batch *batch = queue->batch;

	batch->dwords += pm4_write64(batch->commands + batch->dwords, address, value);
}

void queue_read(struct queue *queue, uint64_t address, int slot)
{
	struct batch *batch = queue->batch;

	/* No stamp or mark has this value, so a read that never ran cannot pass. */
	batch->readings[slot] = UINT64_MAX;
	batch->dwords += pm4_copy64(batch->commands + batch->dwords,
				    gpu_address(queue, &batch->readings[slot]), address);
}

void queue_probe(struct queue *queue, int count)
{
	struct batch *batch = queue->batch;

	memset(batch->probe_results, SOFTGPU_PLACE_UNKNOWN, count);
	batch->dwords += softgpu_probe_emit(batch->commands + batch->dwords,
					    gpu_address(queue, batch->probe_addresses), count,
					    gpu_address(queue, batch->probe_results));
}

void queue_work(struct queue *queue, uint64_t ns)
{
	struct batch *batch = queue->batch;

	batch->dwords += softgpu_work_emit(batch->commands + batch->dwords,
					   (ns + NSEC_PER_USEC / 2) / NSEC_PER_USEC, 0);
}

int queue_submit(struct queue *queue, const struct drm_amdgpu_bo_list_entry *list, int count)
{
	struct batch *batch = queue->batch;
	struct drm_amdgpu_cs_chunk_ib ib = {
		/* The kernel's moves and clears go past the GPU's caches, and leave them stale. */
		.flags = AMDGPU_IB_FLAG_EMIT_MEM_SYNC,
		.va_start = gpu_address(queue, batch->commands),
		.ip_type = queue->ring,
	};
	struct drm_amdgpu_bo_list_in handles = {
		.operation = ~0U,
		.list_handle = ~0U,
		.bo_number = count,
		.bo_info_size = sizeof(*list),
		.bo_info_ptr = (uintptr_t)list,
	};
	struct drm_amdgpu_cs_chunk chunks[] = {
		{ AMDGPU_CHUNK_ID_IB, sizeof(ib) / 4, (uintptr_t)&ib },
		{ AMDGPU_CHUNK_ID_BO_HANDLES, sizeof(handles) / 4, (uintptr_t)&handles },
	};
	uint64_t before;
	int err;

	batch->dwords += pm4_pad(batch->commands + batch->dwords, batch->dwords);
	ib.ib_bytes = batch->dwords * sizeof(uint32_t);
	batch->dwords = 0;

	before = clock_ns(CLOCK_THREAD_CPUTIME_ID);
	if (queue->rocm)
		err = queue->rocm->submit(ib.va_start, ib.ib_bytes / sizeof(uint32_t),
					  &batch->sequence);
	else
		err = amdgpu_cs_submit_raw2(queue->device, queue->context, 0, count ? 2 : 1, chunks,
					    &batch->sequence);
	queue->submit_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID) - before;
	return err;
}

static int wait_for_fence(struct queue *queue, uint64_t sequence, uint64_t deadline)
{
	struct amdgpu_cs_fence fence = {
		.context = queue->context,
		.ip_type = queue->ring,
		.fence = sequence,
	};
	uint32_t signalled = 0;
	int err = amdgpu_cs_query_fence_status(&fence, deadline,
					       AMDGPU_QUERY_FENCE_TIMEOUT_IS_ABSOLUTE, &signalled);

	return err || signalled ? err : -EBUSY;
}

int queue_wait_until(struct queue *queue, struct batch *batch, uint64_t deadline)
{
	uint64_t until = min_u64(deadline, now_ns() + FENCE_TIMEOUT);
	int err;

	if (!batch->sequence)
		return 0;
	err = queue->rocm ? queue->rocm->wait(batch->sequence, until) :
			    wait_for_fence(queue, batch->sequence, until);
	if (!err)
		batch->sequence = 0;
	return err == -EBUSY && until < deadline ? -ETIME : err;
}

int queue_wait(struct queue *queue)
{
	return queue_wait_until(queue, queue->batch, UINT64_MAX);
}
