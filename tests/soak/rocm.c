// SPDX-License-Identifier: GPL-2.0-only
/* What ROCm workers do. Their memory and their queue are KFD's, and their jobs are the others'. */
#include <errno.h>
#include <fcntl.h>
#include <hsakmt.h>
#include <unistd.h>

#include "amdgpu/kfd.h"
#include "amdgpu/rocm.h"
#include "lib/clock.h"
#include "worker.h"

#define WAIT_STEP (250 * NSEC_PER_MSEC)

static struct kfd_node node;
/* The slots that the running job may use. Unlike GEM, KFD does not keep freed memory for it. */
static bool in_job[SLOTS];

/* libhsakmt's status says little, but it leaves the kernel's reason in errno. */
static int reason_for(int failed)
{
	int err = failed ? -(errno ?: EIO) : 0;

	errno = 0;
	return err;
}

static int allocate(struct gem_buffer *buffer, bool in_vram)
{
	void *address;
	/* KFD gives the CPU no VRAM unless the BAR covers all of it. */
	int err = reason_for(rocm_ops.allocate(buffer->size, in_vram, !in_vram, &address));

	if (err) {
		if (address)
			rocm_ops.release(address, buffer->size);
		return err;
	}
	buffer->handle = 1;
	buffer->address = (uintptr_t)address;
	buffer->words = in_vram ? NULL : address;
	return 0;
}

int rocm_open(const char *path)
{
	struct gem_client *client = &self.client;

	client->control.size = CONTROL_SIZE;
	client->fd = TEMP_FAILURE_RETRY(open(path, O_RDWR | O_CLOEXEC));
	if (client->fd < 0)
		return -errno;
	return kfd_find_node(client->fd, &node)		      ?:
		       reason_for(rocm_ops.open(&client->fd)) ?:
								allocate(&client->control, false);
}

/* It counts steps and not time, because the supervisor may pause this process. */
int rocm_wait(void)
{
	for (unsigned int step = 0; step < HANG_SECONDS * NSEC_PER_SEC / WAIT_STEP; step++) {
		int err = rocm_ops.wait(self.client.fence, now_ns() + WAIT_STEP);

		/* After a reset, KFD never starts the old queues again. */
		if (err != -EBUSY || worker_is_lost())
			return err;
	}
	fail("hang: the queue of ROCm process %d has stood still for %d s", getpid(), HANG_SECONDS);
}

int rocm_import(int dmabuf, struct gem_buffer *buffer)
{
	HsaGraphicsResourceInfo info;
	int err = reason_for(hsaKmtRegisterGraphicsHandleToNodes(dmabuf, &info, 1, &node.index));

	if (err)
		return err;
	err = reason_for(hsaKmtMapMemoryToGPUNodes(info.MemoryAddress, info.SizeInBytes, NULL,
						   (HsaMemMapFlags){ 0 }, 1, &node.index));
	if (err) {
		hsaKmtDeregisterMemory(info.MemoryAddress);
		return err;
	}
	buffer->handle = 1;
	buffer->address = (uintptr_t)info.MemoryAddress;
	return 0;
}

void rocm_free(struct slot *slot)
{
	void *address = (void *)(uintptr_t)slot->buffer.address; /* NOLINT: it is the CPU's too */
	int failed;

	if (in_job[slot - self.slots])
		finish_job();
	if (slot->imported)
		failed = hsaKmtUnmapMemoryToGPU(address) || hsaKmtDeregisterMemory(address);
	else
		failed = rocm_ops.release(address, slot->buffer.size);
	succeeded(reason_for(failed), "free ROCm memory");
}

static void create(void)
{
	struct slot *slot = vacate_slot();

	slot->buffer.size = random_size();
	slot->is_new = true;
	succeeded(allocate(&slot->buffer, random_below(6)), "allocate ROCm memory");
}

static void destroy(void)
{
	vacate_slot();
}

static void submit(void)
{
	struct gem_client *client = &self.client;
	uint32_t tags[SLOTS];

	build_job(tags);
	self.job_running =
		succeeded(rocm_ops.submit(client->control.address + MAX_RESULTS * sizeof(uint32_t),
					  client->job_words, &client->fence),
			  "submit to a queue");
	for (int i = 0; self.job_running && i < SLOTS; i++) {
		in_job[i] = tags[i] != self.slots[i].tag;
		self.slots[i].tag = tags[i];
	}
	for (unsigned int i = 0; i < self.expected_count; i++)
		in_job[self.expected[i].now - self.slots] = true;
}

static void access_by_cpu(void)
{
	struct slot *slot = random_slot();

	if (slot && slot->buffer.words)
		access_marks(slot);
}

const struct action rocm_operations[] = {
	{ "rocm-create", 600, create },
	{ "rocm-free", 100, destroy },
	{ "rocm-submit", 1200, submit },
	{ "rocm-cpu-access", 600, access_by_cpu },
	{ "rocm-import", 60, import_buffer },
	{ "rocm-budget", 300, ask_budget },
	{ "rocm-read-state", 20, read_state },
	{ "rocm-idle", 3, go_idle },
	{ "rocm-exit", 1, leave },
	{ NULL, 0, NULL },
};
