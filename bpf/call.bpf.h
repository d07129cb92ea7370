/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Times submissions, allocations, mappings and page faults. A call is blocked if it copies a
 * buffer, or if it sleeps while anyone does: on a lock, on a fence, or held by the series' worker.
 */
#ifndef BPF_CALL_BPF_H
#define BPF_CALL_BPF_H

#define BLOCKED_MIN_NS 50000

/* A page fault inside one of the ioctls is part of that. */
static __always_inline bool is_outermost(enum call call)
{
	return tracing && (call != CALL_FAULT || !current_ioctl());
}

static __always_inline int begin_call(enum call call)
{
	struct thread *thread = is_outermost(call) ? get_thread() : NULL;

	if (thread) {
		thread->call_start = bpf_ktime_get_boot_ns();
		thread->sleeps = bpf_get_current_task_btf()->nvcsw;
		thread->copied = thread->moving = 0;
	}
	return 0;
}

static __noinline int emit_blocked(const struct thread *thread)
{
	struct event event = { .kind = EVENT_DELAY, .cause = DELAY_BLOCKED };
	__u64 since = thread->call_start, *own_end;

	event.time = bpf_ktime_get_boot_ns();
	event.owner = current_process();
	event.id = thread->copied;
	event.device = thread->device;
	if (!thread->copied) {
		/* Waiting for its own earlier jobs costs it nothing. */
		own_end = bpf_map_lookup_elem(&process_ends, &event.owner);
		since = later(since, own_end ? *own_end : 0);
		if (since + BLOCKED_MIN_NS > event.time)
			return 0;
		event.id = latest_move.buffer;
		event.device = latest_move.device;
	}
	event.value = event.time - since;
	emit_stop(event.owner, event.device);
	emit(&event, sizeof(event));
	return 0;
}

static __noinline int emit_failure(enum call call, int err, __u8 device)
{
	struct event event = {
		.kind = EVENT_FAILURE, .cause = call, .value = err, .device = device
	};

	event.time = bpf_ktime_get_boot_ns();
	event.owner = current_process();
	emit(&event, sizeof(event));
	return 0;
}

static __always_inline int end_call(enum call call)
{
	struct thread *thread = is_outermost(call) ? find_thread() : NULL;

	if (!thread || !thread->call_start)
		return 0;
	if (thread->copied || (latest_move.time > thread->call_start &&
			       bpf_get_current_task_btf()->nvcsw != thread->sleeps))
		emit_blocked(thread);
	thread->call_start = 0;
	return 0;
}

#define TIMED_IOCTL(function, call)                                                         \
	SEC("fentry/" #function)                                                            \
	int time_enter_##function(void *ctx)                                                \
	{                                                                                   \
		return begin_call(call);                                                    \
	}                                                                                   \
	SEC("fexit/" #function)                                                             \
	int BPF_PROG(time_leave_##function, struct drm_device *dev, void *data, void *file, \
		     int ret)                                                               \
	{                                                                                   \
		if (tracing && (ret == -ENOMEM || ret == -ENOSPC))                          \
			emit_failure(call, -ret, note_device(dev));                         \
		return end_call(call);                                                      \
	}

TIMED_IOCTL(amdgpu_cs_ioctl, CALL_SUBMIT)
TIMED_IOCTL(amdgpu_gem_create_ioctl, CALL_ALLOCATE)
TIMED_IOCTL(amdgpu_gem_va_ioctl, CALL_MAP)

SEC("fentry/amdgpu_gem_fault")
int time_enter_fault(void *ctx)
{
	return begin_call(CALL_FAULT);
}

SEC("fexit/amdgpu_gem_fault")
int time_leave_fault(void *ctx)
{
	return end_call(CALL_FAULT);
}

#endif
