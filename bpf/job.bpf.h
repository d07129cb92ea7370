/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Follows the scheduler's jobs. A client's job yields its time on the engine, and the time for
 * which moves held it. A job is held by moves if it waits for one of the kernel's own jobs, and a
 * copy ends meanwhile: clearing or mapping a new buffer takes time with any amount of VRAM.
 */
#ifndef BPF_JOB_BPF_H
#define BPF_JOB_BPF_H

#define JOBS_MAX 8192
#define RINGS_MAX 1024

struct job {
	__u64 owner; /* PROCESS_KERNEL for a copy, a clear or a page-table update */
	__u64 ring;
	__u64 queued;
	__u64 run; /* when it was handed to the ring */
	__u64 held_since; /* by the kernel's jobs, or 0 */
	__u64 waited;
	__u64 waited_until;
	__u64 buffer; /* that it copies, or last waited for */
	__u8 device;
};

struct ring {
	__u64 last_end;
	bool is_ours;
	__u8 device;
	__u8 engine;
};

/* LRU, as a job that is cancelled never reports its end. */
#define LRU_MAP(name, size, value_type)              \
	struct {                                     \
		__uint(type, BPF_MAP_TYPE_LRU_HASH); \
		__uint(max_entries, size);           \
		__type(key, __u64);                  \
		__type(value, value_type);           \
	} name SEC(".maps")

LRU_MAP(jobs, JOBS_MAX, struct job); /* by the address of the drm_sched_fence */
LRU_MAP(rings, RINGS_MAX, struct ring); /* by the address of the scheduler */
/* When the last job ended, by fence context and by process id. */
LRU_MAP(queue_ends, JOBS_MAX, __u64);
LRU_MAP(process_ends, JOBS_MAX, __u64);

struct kernel_jobs kernel_jobs[TRACED_DEVICES_MAX];

static __always_inline __u64 later(__u64 a, __u64 b)
{
	return a > b ? a : b;
}

/* Returns the time that @now replaces, or 0. */
static __always_inline __u64 swap_time(void *map, __u64 key, __u64 now)
{
	__u64 *time = bpf_map_lookup_elem(map, &key), before = time ? *time : 0;

	if (time)
		*time = now;
	else
		bpf_map_update_elem(map, &key, &now, BPF_ANY);
	return before;
}

static __always_inline struct ring *add_ring(const struct drm_sched_job *job)
{
	/* Read as a plain number, as the verifier allows no step back from a typed pointer. */
	__u64 sched = (__u64)BPF_CORE_READ(job, sched);
	const struct amdgpu_ring *outer;
	const struct drm_device *dev;
	struct ring fresh = {};

	/* Another driver's scheduler is in no amdgpu_ring, and this then leads nowhere. */
	outer = (void *)(sched - bpf_core_field_offset(struct amdgpu_ring, sched)); /* NOLINT */
	dev = (void *)BPF_CORE_READ(outer, adev) +
	      bpf_core_field_offset(struct amdgpu_device, ddev);
	fresh.is_ours = is_amdgpu(dev);
	if (fresh.is_ours) {
		__u32 type = BPF_CORE_READ(outer, funcs, type);

		fresh.device = note_device(dev);
		fresh.engine = type < ENGINE_OTHER ? type : ENGINE_OTHER;
	}
	bpf_map_update_elem(&rings, &sched, &fresh, BPF_NOEXIST);
	return bpf_map_lookup_elem(&rings, &sched);
}

static __always_inline struct job *find_job(__u64 fence)
{
	return bpf_map_lookup_elem(&jobs, &fence);
}

static __always_inline void end_hold(struct job *job)
{
	const struct kernel_jobs *kernel = &kernel_jobs[job->device];

	/* A full ring may have kept it longer, so the hold ends with the kernel's last job. */
	if (job->held_since && kernel->copy_end > job->held_since) {
		job->waited_until = later(kernel->last_end, kernel->copy_end);
		job->waited += job->waited_until - job->held_since;
		job->buffer = kernel->buffer;
	}
	job->held_since = 0;
}

/* This and the next three fall back to the names that they had before 6.17. */
SEC("tp_btf/drm_sched_job_queue")
int BPF_PROG(time_job_queue, struct drm_sched_job *queued)
{
	const struct thread *thread;
	const struct ring *ring;
	struct job job = {};
	__u64 fence, owner;

	if (!tracing || !queued)
		return 0;
	job.ring = (__u64)queued->sched;
	ring = bpf_map_lookup_elem(&rings, &job.ring) ?: add_ring(queued);
	if (!ring || !ring->is_ours)
		return 0;
	fence = (__u64)queued->s_fence;
	owner = (__u64)queued->s_fence->owner;
	job.queued = bpf_ktime_get_boot_ns();
	job.device = ring->device;
	if (owner > AMDGPU_FENCE_OWNER_KFD)
		job.owner = current_process();
	else if (owner != AMDGPU_FENCE_OWNER_VM && (thread = find_thread()))
		job.buffer = thread->moving;
	bpf_map_update_elem(&jobs, &fence, &job, BPF_ANY);
	return 0;
}

SEC("tp_btf/drm_sched_job_unschedulable")
int BPF_PROG(time_job_held, struct drm_sched_job *held, struct dma_fence *fence)
{
	struct job *job = held ? find_job((__u64)held->s_fence) : NULL;
	const struct job *holder;
	__u64 address = (__u64)fence;

	if (!fence || !job || job->owner == PROCESS_KERNEL)
		return 0;
	holder = find_job(address - bpf_core_field_offset(struct drm_sched_fence, finished));
	holder = holder ?:
			  find_job(address -
				   bpf_core_field_offset(struct drm_sched_fence, scheduled));
	/* It may have ended just now, and then says nothing. */
	if (holder && holder->owner != PROCESS_KERNEL)
		end_hold(job);
	else if (holder && !job->held_since)
		job->held_since = bpf_ktime_get_boot_ns();
	return 0;
}

SEC("tp_btf/drm_sched_job_run")
int BPF_PROG(time_job_run, struct drm_sched_job *run)
{
	struct job *job = run ? find_job((__u64)run->s_fence) : NULL;

	if (job) {
		job->run = bpf_ktime_get_boot_ns();
		end_hold(job);
	}
	return 0;
}

static __always_inline void end_kernel_job(const struct job *job, __u64 now)
{
	struct kernel_jobs *kernel = &kernel_jobs[job->device];

	kernel->last_end = now;
	if (!job->buffer)
		return;
	kernel->copy_end = now;
	kernel->buffer = job->buffer;
	latest_move = (struct latest_move){ now, job->buffer, job->device };
}

static __always_inline void end_client_job(const struct job *job, const struct ring *ring,
					   __u64 context, __u64 now)
{
	struct event event = { .time = now, .owner = job->owner, .device = job->device };
	/* It could not have started before the one ahead of it in its own queue had ended. */
	__u64 since = later(job->waited_until - job->waited, swap_time(&queue_ends, context, now));

	swap_time(&process_ends, job->owner, now);
	emit_stop(job->owner, job->device);
	if (job->waited_until > since && now >= job->waited_until) {
		event.kind = EVENT_DELAY;
		event.cause = DELAY_WAITING;
		event.id = job->buffer;
		event.value = job->waited_until - since;
		event.bytes = now - job->waited_until;
		emit(&event, sizeof(event));
	}
	/* The ring may still have been busy with another's job when it got this one. */
	since = later(job->run, ring->last_end);
	event.kind = EVENT_JOB;
	event.cause = ring->engine;
	event.id = 0;
	event.value = later(now, since) - since;
	event.bytes = now - job->queued;
	emit(&event, sizeof(event));
}

SEC("tp_btf/drm_sched_job_done")
int BPF_PROG(time_job_done, struct drm_sched_fence *fence)
{
	__u64 key = (__u64)fence, now = bpf_ktime_get_boot_ns();
	const struct job *job = find_job(key);
	struct ring *ring = job ? bpf_map_lookup_elem(&rings, &job->ring) : NULL;

	if (!fence || !job || !ring)
		return 0;
	if (job->owner == PROCESS_KERNEL)
		end_kernel_job(job, now);
	else if (job->run && tracing)
		end_client_job(job, ring, fence->finished.context, now);
	ring->last_end = now;
	bpf_map_delete_elem(&jobs, &key);
	return 0;
}

#endif
