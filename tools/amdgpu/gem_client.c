// SPDX-License-Identifier: GPL-2.0-only
#include "gem_client.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xf86drm.h>

#include "lab/softgpu/probe.h"
#include "lab/softgpu/work.h"

#define CONTROL_ADDRESS (16 * MIB)
#define MAX_JOB_WORDS (CONTROL_SIZE / sizeof(uint32_t) - MAX_RESULTS)

#define PACKET(opcode, words) (3U << 30 | ((words) - 1) << 16 | (opcode) << 8)
#define WRITE_DATA 0x37
#define COPY_DATA 0x40
#define DMA_DATA 0x50
#define FROM_MEMORY 1
#define TO_MEMORY (5 << 8)
#define DMA_FROM_PACKET (2 << 29)

int drm_call(int fd, unsigned long request, void *argument)
{
	return drmIoctl(fd, request, argument) ? -errno : 0;
}

int gem_open_client(void)
{
	return open(LAB_CARD, O_RDWR | O_CLOEXEC);
}

uint32_t gem_create(int fd, uint64_t size, uint32_t domains, uint64_t flags)
{
	union drm_amdgpu_gem_create request = {
		.in = { .bo_size = size, .domains = domains, .domain_flags = flags },
	};

	return drm_call(fd, DRM_IOCTL_AMDGPU_GEM_CREATE, &request) ? 0 : request.out.handle;
}

int client_open(struct gem_client *client, const char *node)
{
	union drm_amdgpu_ctx context = { .in.op = AMDGPU_CTX_OP_ALLOC_CTX };
	int err;

	*client = (struct gem_client){
		/* amdgpu's open waits for a lock that all clients share, and a signal ends the wait. */
		.fd = TEMP_FAILURE_RETRY(open(node, O_RDWR | O_CLOEXEC)),
		.control = { .size = CONTROL_SIZE,
			     .address = CONTROL_ADDRESS,
			     .flags = AMDGPU_GEM_CREATE_VM_ALWAYS_VALID },
	};
	if (client->fd < 0)
		return -errno;

	err = drm_call(client->fd, DRM_IOCTL_AMDGPU_CTX, &context);
	client->context = context.out.alloc.ctx_id;
	err = err ?: buffer_create(client, &client->control, AMDGPU_GEM_DOMAIN_GTT);
	err = err ?: buffer_map(client, &client->control);
	if (err)
		close(client->fd);
	return err;
}

int client_gem_op(struct gem_client *client, uint32_t handle, uint32_t op, uint64_t *value)
{
	struct drm_amdgpu_gem_op request = { .handle = handle, .op = op, .value = *value };
	int err = drm_call(client->fd, DRM_IOCTL_AMDGPU_GEM_OP, &request);

	*value = request.value;
	return err;
}

int buffer_create(struct gem_client *client, struct gem_buffer *buffer, uint32_t domains)
{
	uint32_t handle = gem_create(client->fd, buffer->size, domains, buffer->flags);

	if (!handle)
		return -errno;
	buffer->handle = handle;
	return buffer_bind(client, buffer);
}

int buffer_bind(struct gem_client *client, struct gem_buffer *buffer)
{
	struct drm_amdgpu_gem_va request = {
		.handle = buffer->handle,
		.operation = AMDGPU_VA_OP_MAP,
		.flags = AMDGPU_VM_PAGE_READABLE | AMDGPU_VM_PAGE_WRITEABLE,
		.va_address = buffer->address,
		.map_size = buffer->size,
	};
	int err = drm_call(client->fd, DRM_IOCTL_AMDGPU_GEM_VA, &request);

	if (err)
		buffer_free(client, buffer);
	return err;
}

int buffer_map(struct gem_client *client, struct gem_buffer *buffer)
{
	union drm_amdgpu_gem_mmap request = { .in.handle = buffer->handle };
	void *words;
	int err;

	if (buffer->words)
		return 0;
	err = drm_call(client->fd, DRM_IOCTL_AMDGPU_GEM_MMAP, &request);
	if (err)
		return err;
	words = mmap(NULL, buffer->size, PROT_READ | PROT_WRITE, MAP_SHARED, client->fd,
		     request.out.addr_ptr);
	if (words == MAP_FAILED)
		return -errno;
	buffer->words = words;
	return 0;
}

void buffer_unmap(struct gem_buffer *buffer)
{
	if (buffer->words)
		munmap((void *)buffer->words, buffer->size);
	buffer->words = NULL;
}

void buffer_free(struct gem_client *client, struct gem_buffer *buffer)
{
	buffer_unmap(buffer);
	drmCloseBufferHandle(client->fd, buffer->handle);
	buffer->handle = 0;
}

void job_begin(struct gem_client *client)
{
	client->job_words = 0;
	client->listed = 0;
}

void job_list(struct gem_client *client, const struct gem_buffer *buffer)
{
	if (buffer->flags & AMDGPU_GEM_CREATE_VM_ALWAYS_VALID)
		return;
	assert(client->listed < MAX_LISTED);
	client->list[client->listed++] = (struct drm_amdgpu_bo_list_entry){ buffer->handle, 0 };
}

static void emit(struct gem_client *client, uint32_t word)
{
	assert(client->job_words < MAX_JOB_WORDS);
	client->control.words[MAX_RESULTS + client->job_words++] = word;
}

static void emit64(struct gem_client *client, uint64_t value)
{
	emit(client, value);
	emit(client, value >> 32);
}

static uint64_t address_of_word(const struct gem_client *client, unsigned int word)
{
	return client->control.address + word * sizeof(uint32_t);
}

void job_write(struct gem_client *client, uint64_t address, uint32_t value)
{
	emit(client, PACKET(WRITE_DATA, 4));
	emit(client, TO_MEMORY);
	emit64(client, address);
	emit(client, value);
}

void job_work(struct gem_client *client, uint32_t microseconds)
{
	uint32_t packet[SOFTGPU_WORK_DWORDS];

	softgpu_work_emit(packet, microseconds, 0);
	for (int i = 0; i < SOFTGPU_WORK_DWORDS; i++)
		emit(client, packet[i]);
}

void job_read(struct gem_client *client, uint64_t address, unsigned int result)
{
	client->control.words[result] = 0;
	emit(client, PACKET(COPY_DATA, 5));
	emit(client, FROM_MEMORY | TO_MEMORY);
	emit64(client, address);
	emit64(client, address_of_word(client, result));
}

void job_fill(struct gem_client *client, uint64_t address, uint32_t value, uint32_t size)
{
	emit(client, PACKET(DMA_DATA, 6));
	emit(client, DMA_FROM_PACKET);
	emit64(client, value);
	emit64(client, address);
	emit(client, size);
}

void job_probe(struct gem_client *client, uint64_t address, unsigned int result)
{
	uint32_t packet[SOFTGPU_PROBE_DWORDS];

	client->control.words[result] = SOFTGPU_PLACE_UNKNOWN;
	softgpu_probe_emit(packet, 0, 1, address_of_word(client, result));
	for (int i = 0; i < SOFTGPU_PROBE_DWORDS; i++)
		emit(client, packet[i]);
	emit64(client, address);
}

int job_submit(struct gem_client *client, uint32_t engine)
{
	struct drm_amdgpu_cs_chunk_ib ib = {
		.va_start = address_of_word(client, MAX_RESULTS),
		.ib_bytes = client->job_words * sizeof(uint32_t),
		.ip_type = engine,
	};
	struct drm_amdgpu_bo_list_in list = {
		.bo_number = client->listed,
		.bo_info_size = sizeof(client->list[0]),
		.bo_info_ptr = (uintptr_t)client->list,
	};
	struct drm_amdgpu_cs_chunk chunks[] = {
		{ AMDGPU_CHUNK_ID_IB, sizeof(ib) / 4, (uintptr_t)&ib },
		{ AMDGPU_CHUNK_ID_BO_HANDLES, sizeof(list) / 4, (uintptr_t)&list },
	};
	uint64_t pointers[] = { (uintptr_t)&chunks[0], (uintptr_t)&chunks[1] };
	union drm_amdgpu_cs request = {
		.in = { .ctx_id = client->context, .num_chunks = 2, .chunks = (uintptr_t)pointers },
	};
	int err = drm_call(client->fd, DRM_IOCTL_AMDGPU_CS, &request);

	if (err)
		return err;
	client->engine = engine;
	client->fence = request.out.handle;
	return 0;
}

int job_wait(struct gem_client *client)
{
	union drm_amdgpu_wait_cs request = {
		.in = { .handle = client->fence,
			.timeout = UINT64_MAX,
			.ip_type = client->engine,
			.ctx_id = client->context },
	};

	return drm_call(client->fd, DRM_IOCTL_AMDGPU_WAIT_CS, &request);
}
