// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <hsakmt.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kfd.h"
#include "lib/clock.h"
#include "lib/util.h"
#include "pm4.h"
#include "rocm.h"

#define RING_DWORDS 1024
/* Each submission takes this much of the ring, so that no packet wraps round. */
#define SLOT_DWORDS 32
#define MAX_FD 1024

#define PM4_NOP 0x10
#define PM4_INDIRECT_BUFFER 0x3f
#define IB_VALID (1 << 23)

/* In GFX8's format, which is the lab's. */
#define PM4_RELEASE_MEM 0x49
#define RELEASE_AFTER_FLUSH (0x14 | 5 << 8)
#define RELEASE_32BIT (1 << 29)
#define RELEASE_64BIT (2 << 29)
#define RELEASE_INTERRUPT (2 << 24)

/* libhsakmt has one state for the process, too. */
static struct {
	uint32_t node;
	HsaQueueResource queue;
	HsaEvent *event;
	uint32_t *ring;
	uint32_t wptr;
	_Atomic uint64_t *completed;
	uint64_t submitted;
} rocm;

static int to_errno(HSAKMT_STATUS status)
{
	if (status == HSAKMT_STATUS_SUCCESS)
		return 0;
	return status == HSAKMT_STATUS_NO_MEMORY ? -ENOMEM : -EIO;
}

static int rocm_allocate(uint64_t size, bool in_vram, bool cpu_access, void **address)
{
	HsaMemFlags flags = { .ui32 = { .NonPaged = 1, .ExecuteAccess = 1 } };
	int err;

	flags.ui32.HostAccess = cpu_access;
	flags.ui32.CoarseGrain = in_vram;
	*address = NULL;
	err = to_errno(hsaKmtAllocMemory(in_vram ? rocm.node : 0, size, flags, address));
	if (err)
		return err;
	return to_errno(hsaKmtMapMemoryToGPUNodes(*address, size, NULL, (HsaMemMapFlags){ 0 }, 1,
						  &rocm.node));
}

static int rocm_free(void *address, uint64_t size)
{
	return to_errno(hsaKmtUnmapMemoryToGPU(address) ?: hsaKmtFreeMemory(address, size));
}

/* libhsakmt opens the render node anew, and does not say as which descriptor. */
static int replace_render_node(int *fd)
{
	struct stat ours, other;

	if (fstat(*fd, &ours))
		return -errno;
	for (int i = 0; i < MAX_FD; i++) {
		if (i != *fd && !fstat(i, &other) && other.st_rdev == ours.st_rdev) {
			close(*fd);
			*fd = i;
			return 0;
		}
	}
	return -EBADF;
}

static int rocm_open(int *fd)
{
	HsaEventDescriptor signal = { .EventType = HSA_EVENTTYPE_SIGNAL };
	HsaSystemProperties system;
	struct kfd_node node;
	HsaNodeProperties card;
	int err = kfd_find_node(*fd, &node);

	if (err)
		return err;
	rocm.node = signal.NodeId = node.index;
	err = to_errno(hsaKmtOpenKFD() ?: hsaKmtAcquireSystemProperties(&system));
	err = err ?: to_errno(hsaKmtGetNodeProperties(rocm.node, &card));
	if (err || card.EngineId.ui32.Major != 8)
		return err ?: -EPROTONOSUPPORT;

	err = replace_render_node(fd);
	err = err   ?:
		      rocm_allocate(RING_DWORDS * sizeof(uint32_t), false, true,
				    (void **)&rocm.ring);
	err = err ?: rocm_allocate(getpagesize(), false, true, (void **)&rocm.completed);
	err = err ?: to_errno(hsaKmtCreateEvent(&signal, false, false, &rocm.event));
	if (err)
		return err;
	return to_errno(hsaKmtCreateQueue(rocm.node, HSA_QUEUE_COMPUTE, 100,
					  HSA_QUEUE_PRIORITY_NORMAL, rocm.ring,
					  RING_DWORDS * sizeof(uint32_t), NULL, &rocm.queue));
}

static uint32_t *emit_release(uint32_t *packet, uint32_t what, uint64_t address, uint64_t value)
{
	*packet++ = PM4(PM4_RELEASE_MEM, 7);
	*packet++ = RELEASE_AFTER_FLUSH;
	*packet++ = what;
	*packet++ = address;
	*packet++ = address >> 32;
	*packet++ = value;
	*packet++ = value >> 32;
	return packet;
}

static int rocm_submit(uint64_t address, uint32_t dwords, uint64_t *sequence)
{
	uint32_t *slot = rocm.ring + rocm.wptr, *packet = slot;

	*sequence = ++rocm.submitted;
	*packet++ = PM4(PM4_INDIRECT_BUFFER, 4);
	*packet++ = address;
	*packet++ = address >> 32;
	*packet++ = dwords | IB_VALID;
	packet = emit_release(packet, RELEASE_64BIT, (uintptr_t)rocm.completed, *sequence);
	packet = emit_release(packet, RELEASE_32BIT | RELEASE_INTERRUPT,
			      rocm.event->EventData.HWData2, rocm.event->EventId);
	*packet = PM4(PM4_NOP, SLOT_DWORDS - (uint32_t)(packet - slot));

	rocm.wptr = (rocm.wptr + SLOT_DWORDS) % RING_DWORDS;
	atomic_store((_Atomic uint32_t *)rocm.queue.Queue_write_ptr, rocm.wptr);
	atomic_store((_Atomic uint32_t *)rocm.queue.Queue_DoorBell, rocm.wptr);
	return 0;
}

static int rocm_wait(uint64_t sequence, uint64_t deadline)
{
	while (*rocm.completed < sequence) {
		uint64_t left = excess(deadline, now_ns());
		HSAKMT_STATUS status;

		if (!left)
			return -EBUSY;
		/* The kernel counts in jiffies, and adds one. */
		if (left < 3 * NSEC_PER_MSEC) {
			usleep(100);
			continue;
		}
		status = hsaKmtWaitOnEvent(rocm.event, left / NSEC_PER_MSEC - 2);
		if (status != HSAKMT_STATUS_SUCCESS && status != HSAKMT_STATUS_WAIT_TIMEOUT)
			return -EIO;
	}
	return 0;
}

const struct rocm_ops rocm_ops = {
	.open = rocm_open,
	.allocate = rocm_allocate,
	.release = rocm_free,
	.submit = rocm_submit,
	.wait = rocm_wait,
};
