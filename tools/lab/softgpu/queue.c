// SPDX-License-Identifier: GPL-2.0-only
/*
 * A queue that userspace feeds through a doorbell. It runs one packet at a time,
 * and reports it as read when its time has passed. Unloading the queue preempts
 * that packet at once, and the rest of its time is served after the next load.
 */
#include "softgpu.h"

#include "gca/gfx_8_0_sh_mask.h"
#include "vi_structs.h"

/* Doorbells are plain memory, so a write to one has to be looked for. */
#define POLL_PERIOD (250 * NSEC_PER_USEC)

/* Hardware saves its waves elsewhere. amdkfd clears these two, and never uses them. */
#define saved_microseconds compute_user_data_0
#define was_loaded compute_user_data_1

static bool has_packets(const struct softgpu_queue *queue)
{
	return (readl(queue->doorbell) - queue->rptr) & (queue->dwords - 1) &&
	       !softgpu_is_halted(queue->engine.gpu);
}

static struct softgpu_access access_of(struct softgpu_queue *queue)
{
	return (struct softgpu_access){
		.engine = &queue->engine,
		.vmid = queue->mqd->cp_hqd_vmid,
		.pasid = queue->engine.gpu->pasid[queue->mqd->cp_hqd_vmid],
	};
}

static void run_packet(struct softgpu_queue *queue, ktime_t queued)
{
	struct softgpu_access access = access_of(queue);
	struct softgpu_ib ib = { .access = &access };
	u32 header;

	ib.addr = queue->base + queue->rptr * sizeof(u32);
	softgpu_read(&access, ib.addr, &header, sizeof(header));
	ib.dwords_left = min(softgpu_pm4_dwords(header), queue->dwords - queue->rptr);
	queue->rptr = (queue->rptr + ib.dwords_left) & (queue->dwords - 1);
	queue->unreported = true;

	softgpu_begin_job(&access, queued);
	softgpu_run_pm4(&ib);
	if (queue->engine.gpu->card)
		queue->engine.busy_until = softgpu_time_reached(&access);
}

static void report_rptr(struct softgpu_queue *queue)
{
	struct softgpu_access access = access_of(queue);
	struct vi_mqd *mqd = queue->mqd;
	u64 addr = mqd->cp_hqd_pq_rptr_report_addr_lo |
		   (u64)mqd->cp_hqd_pq_rptr_report_addr_hi << 32;

	if (!softgpu_is_halted(queue->engine.gpu))
		softgpu_write(&access, addr, &queue->rptr, sizeof(queue->rptr));
	queue->unreported = false;
}

static void run_queue(struct work_struct *work)
{
	struct softgpu_queue *queue = container_of(work, struct softgpu_queue, engine.work);
	/* Packets that were waiting follow their predecessor without a gap. */
	ktime_t queued = queue->unreported ? 0 : ktime_get();

	while (READ_ONCE(queue->engine.running)) {
		if (ktime_get() < queue->engine.busy_until) {
			hrtimer_start(&queue->timer, queue->engine.busy_until, HRTIMER_MODE_ABS);
			return;
		}
		if (queue->unreported)
			report_rptr(queue);
		if (!has_packets(queue)) {
			hrtimer_start(&queue->timer, POLL_PERIOD, HRTIMER_MODE_REL);
			return;
		}
		run_packet(queue, queued);
	}
}

static enum hrtimer_restart on_timer(struct hrtimer *timer)
{
	struct softgpu_queue *queue = container_of(timer, struct softgpu_queue, timer);

	if (queue->unreported || has_packets(queue)) {
		queue_work(queue->engine.gpu->wq, &queue->engine.work);
		return HRTIMER_NORESTART;
	}
	hrtimer_forward_now(timer, POLL_PERIOD);
	return HRTIMER_RESTART;
}

void softgpu_queue_load(struct softgpu_queue *queue, struct vi_mqd *mqd)
{
	queue->mqd = mqd;
	queue->base = (mqd->cp_hqd_pq_base_lo | (u64)mqd->cp_hqd_pq_base_hi << 32) << 8;
	queue->dwords = 2 << REG_GET_FIELD(mqd->cp_hqd_pq_control, CP_HQD_PQ_CONTROL, QUEUE_SIZE);
	queue->doorbell = queue->engine.gpu->doorbells +
			  REG_GET_FIELD(mqd->cp_hqd_pq_doorbell_control,
					CP_HQD_PQ_DOORBELL_CONTROL, DOORBELL_OFFSET);
	queue->rptr = mqd->cp_hqd_pq_rptr;
	queue->unreported = true;
	queue->engine.busy_until = ktime_add_us(ktime_get(), mqd->saved_microseconds);

	/* It still holds what its last user wrote. */
	if (!mqd->was_loaded)
		writel(0, queue->doorbell);
	mqd->was_loaded = true;

	WRITE_ONCE(queue->engine.running, true);
	queue_work(queue->engine.gpu->wq, &queue->engine.work);
}

void softgpu_queue_unload(struct softgpu_queue *queue)
{
	struct vi_mqd *mqd = queue->mqd;

	if (!mqd)
		return;

	/* The work can start the timer once more, and the timer the work. */
	WRITE_ONCE(queue->engine.running, false);
	cancel_work_sync(&queue->engine.work);
	hrtimer_cancel(&queue->timer);
	cancel_work_sync(&queue->engine.work);

	mqd->cp_hqd_pq_rptr = queue->rptr;
	mqd->saved_microseconds = max(ktime_us_delta(queue->engine.busy_until, ktime_get()), 0);
	queue->mqd = NULL;
}

void softgpu_queue_init(struct softgpu *gpu, struct softgpu_queue *queue)
{
	queue->engine.gpu = gpu;
	/* It names the engine in a fault's message. */
	queue->engine.ring = &gpu->adev->gfx.compute_ring[0];
	INIT_WORK(&queue->engine.work, run_queue);
	hrtimer_setup(&queue->timer, on_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
}
