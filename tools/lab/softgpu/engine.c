// SPDX-License-Identifier: GPL-2.0-only
/*
 * Rings. Only the kernel writes to them, so all engines share one small set
 * of commands; the hardware's packet formats start in the indirect buffers.
 */
#include <linux/delay.h>
#include <linux/random.h>

#include "hooks.h"
#include "softgpu.h"

enum ring_opcode {
	RING_NOP,
	RING_IB, /* address, dwords, VMID, PASID, time, whether a load applies */
	RING_FENCE, /* address, value, AMDGPU_FENCE_FLAG_* */
	RING_SET_DIRECTORY, /* address, VMID */
};

#define IB_DWORDS 9
#define FENCE_DWORDS 6
#define SET_DIRECTORY_DWORDS 4
/* A job has up to three fences: the VM flush's, the user's and its own. */
#define FRAME_DWORDS (SET_DIRECTORY_DWORDS + 3 * FENCE_DWORDS)
#define MAX_JOB_DWORDS 2048

static unsigned int max_delay_us;
module_param_named(softgpu_max_delay_us, max_delay_us, uint, 0644);
MODULE_PARM_DESC(softgpu_max_delay_us, "Wait a random time up to this before each job");

static struct softgpu_engine *to_engine(struct amdgpu_ring *ring)
{
	return &to_softgpu(ring->adev)->engines[ring->idx];
}

static u32 ring_next(struct softgpu_engine *engine)
{
	return engine->ring->ring[engine->rptr++ & engine->ring->buf_mask];
}

static u64 ring_next64(struct softgpu_engine *engine)
{
	u64 low = ring_next(engine);

	return low | (u64)ring_next(engine) << 32;
}

static void run_ib(struct softgpu_engine *engine)
{
	struct softgpu_access access = { .engine = engine };
	struct softgpu_ib ib = { .access = &access };
	unsigned int delay = READ_ONCE(max_delay_us);
	bool loaded;
	ktime_t queued;

	ib.addr = round_down(ring_next64(engine), sizeof(u32));
	ib.dwords_left = ring_next(engine);
	access.vmid = ring_next(engine);
	access.pasid = ring_next(engine);
	queued = ring_next64(engine);
	loaded = ring_next(engine);

	while (READ_ONCE(engine->gpu->faults.stall_gfx) &&
	       engine->ring->funcs->type == AMDGPU_RING_TYPE_GFX && !softgpu_is_halted(engine->gpu))
		msleep(100);
	if (delay)
		fsleep(get_random_u32_below(delay));

	softgpu_begin_job(&access, queued);
	engine->run_ib(&ib);
	if (!engine->gpu->card)
		return;
	if (loaded)
		softgpu_charge_load(&access);
	softgpu_end_job(&access);
}

/* Reset and removal complete all fences from the CPU; never step back behind that. */
static void signal_fence(struct amdgpu_ring *ring, u32 seq)
{
	u32 *written = (u32 *)ring->fence_drv.cpu_addr;
	u32 old = READ_ONCE(*written);

	while ((s32)(seq - old) > 0 && !try_cmpxchg(written, &old, seq))
		;
	amdgpu_fence_process(ring);
}

static void run_fence(struct softgpu_engine *engine)
{
	struct softgpu_access access = { .engine = engine };
	u64 addr = ring_next64(engine);
	u64 value = ring_next64(engine);
	u32 flags = ring_next(engine);

	if (flags & AMDGPU_FENCE_FLAG_INT)
		signal_fence(engine->ring, value);
	else if (!softgpu_is_halted(engine->gpu))
		softgpu_write(&access, addr, &value,
			      flags & AMDGPU_FENCE_FLAG_64BIT ? sizeof(u64) : sizeof(u32));
}

static void run_set_directory(struct softgpu_engine *engine)
{
	u64 addr = ring_next64(engine);
	u32 vmid = ring_next(engine);

	WRITE_ONCE(engine->gpu->page_directory[vmid], addr);
}

static void run_ring(struct work_struct *work)
{
	struct softgpu_engine *engine = container_of(work, struct softgpu_engine, work);

	/* Pairs with softgpu_set_wptr(): the commands up to wptr are complete. */
	while (engine->rptr != smp_load_acquire(&engine->wptr)) {
		switch (ring_next(engine)) {
		case RING_IB:
			run_ib(engine);
			break;
		case RING_FENCE:
			run_fence(engine);
			break;
		case RING_SET_DIRECTORY:
			run_set_directory(engine);
			break;
		}
	}
}

static u64 softgpu_get_rptr(struct amdgpu_ring *ring)
{
	return READ_ONCE(to_engine(ring)->rptr);
}

static u64 softgpu_get_wptr(struct amdgpu_ring *ring)
{
	return READ_ONCE(to_engine(ring)->wptr);
}

static void softgpu_set_wptr(struct amdgpu_ring *ring)
{
	struct softgpu_engine *engine = to_engine(ring);
	struct softgpu_access access = { .engine = engine };

	/* A removed card runs no job, but still signals fences, so that its clients can exit. */
	if (!READ_ONCE(engine->running) && !drm_dev_is_unplugged(adev_to_drm(ring->adev))) {
		softgpu_fault(&access, "job for a stopped engine, fence", ring->fence_drv.sync_seq);
		return;
	}

	/* Pairs with run_ring(). */
	smp_store_release(&engine->wptr, ring->wptr);
	queue_work(engine->gpu->wq, &engine->work);
}

static void ring_write64(struct amdgpu_ring *ring, u64 value)
{
	amdgpu_ring_write(ring, lower_32_bits(value));
	amdgpu_ring_write(ring, upper_32_bits(value));
}

/* An assigned load counts once for each of a client's GFX and compute jobs. */
static bool takes_load(struct amdgpu_ring *ring, struct amdgpu_job *job, struct amdgpu_ib *ib)
{
	return ring->funcs->type != AMDGPU_RING_TYPE_SDMA && job && job->vmid &&
	       ib == &job->ibs[job->num_ibs - 1];
}

static void softgpu_emit_ib(struct amdgpu_ring *ring, struct amdgpu_job *job, struct amdgpu_ib *ib,
			    u32 flags)
{
	amdgpu_ring_write(ring, RING_IB);
	ring_write64(ring, ib->gpu_addr);
	amdgpu_ring_write(ring, ib->length_dw);
	amdgpu_ring_write(ring, AMDGPU_JOB_GET_VMID(job));
	amdgpu_ring_write(ring, job ? job->pasid : 0);
	ring_write64(ring, to_softgpu(ring->adev)->card ? ktime_get() : 0);
	amdgpu_ring_write(ring, takes_load(ring, job, ib));
}

static void softgpu_emit_fence(struct amdgpu_ring *ring, u64 addr, u64 seq, unsigned int flags)
{
	amdgpu_ring_write(ring, RING_FENCE);
	ring_write64(ring, addr);
	ring_write64(ring, seq);
	amdgpu_ring_write(ring, flags);
}

static void softgpu_emit_vm_flush(struct amdgpu_ring *ring, unsigned int vmid, u64 directory)
{
	amdgpu_ring_write(ring, RING_SET_DIRECTORY);
	ring_write64(ring, directory);
	amdgpu_ring_write(ring, vmid);
}

/* An engine finishes each command before it starts the next. */
static void softgpu_emit_pipeline_sync(struct amdgpu_ring *ring)
{
}

static void softgpu_pad_ib(struct amdgpu_ring *ring, struct amdgpu_ib *ib)
{
}

#define SOFTGPU_RING_FUNCS(ring_type) {				\
	.type = (ring_type),					\
	.nop = RING_NOP,					\
	.support_64bit_ptrs = true,				\
	.get_rptr = softgpu_get_rptr,				\
	.get_wptr = softgpu_get_wptr,				\
	.set_wptr = softgpu_set_wptr,				\
	.emit_frame_size = FRAME_DWORDS,			\
	.emit_ib_size = IB_DWORDS,				\
	.emit_ib = softgpu_emit_ib,				\
	.emit_fence = softgpu_emit_fence,			\
	.emit_vm_flush = softgpu_emit_vm_flush,			\
	.emit_pipeline_sync = softgpu_emit_pipeline_sync,	\
	.insert_nop = amdgpu_ring_insert_nop,			\
	.pad_ib = softgpu_pad_ib,				\
}

const struct amdgpu_ring_funcs softgpu_gfx_ring_funcs = SOFTGPU_RING_FUNCS(AMDGPU_RING_TYPE_GFX);
const struct amdgpu_ring_funcs softgpu_compute_ring_funcs =
	SOFTGPU_RING_FUNCS(AMDGPU_RING_TYPE_COMPUTE);
const struct amdgpu_ring_funcs softgpu_sdma_ring_funcs = SOFTGPU_RING_FUNCS(AMDGPU_RING_TYPE_SDMA);

int softgpu_engine_init(struct amdgpu_device *adev, struct amdgpu_ring *ring, const char *name,
			const struct amdgpu_ring_funcs *funcs,
			void (*run_ib)(struct softgpu_ib *ib))
{
	struct softgpu_engine *engine;
	int err;

	strscpy(ring->name, name);
	ring->funcs = funcs;
	ring->vm_hub = AMDGPU_GFXHUB(0);
	err = amdgpu_ring_init(adev, ring, MAX_JOB_DWORDS, NULL, 0, AMDGPU_RING_PRIO_DEFAULT, NULL);
	if (err)
		return err;

	engine = to_engine(ring);
	engine->gpu = to_softgpu(adev);
	engine->ring = ring;
	engine->run_ib = run_ib;
	INIT_WORK(&engine->work, run_ring);
	return 0;
}

/* Whatever was left in the ring is dropped. */
void softgpu_engine_start(struct amdgpu_ring *ring)
{
	struct softgpu_engine *engine = to_engine(ring);

	engine->rptr = ring->wptr;
	engine->wptr = ring->wptr;
	WRITE_ONCE(engine->running, true);
	ring->sched.ready = true;
}

void softgpu_engine_stop(struct amdgpu_ring *ring)
{
	struct softgpu_engine *engine = to_engine(ring);

	WRITE_ONCE(engine->running, false);
	softgpu_drain(ring);
}

/*
 * amdgpu is about to signal the ring's fences itself, and then frees the jobs'
 * memory. Hardware might write to it late; here that would corrupt the guest.
 */
void softgpu_drain(struct amdgpu_ring *ring)
{
	flush_work(&to_engine(ring)->work);
}

void softgpu_engine_fini(struct amdgpu_ring *ring)
{
	/* After a removal, jobs can still arrive from the scheduler. */
	if (ring->sched.ops)
		drm_sched_wqueue_stop(&ring->sched);
	softgpu_drain(ring);
	amdgpu_ring_fini(ring);
}
