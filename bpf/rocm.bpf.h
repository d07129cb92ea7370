/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Probes for amdkfd. It stops all queues of a process before any of its buffers moves. Some time
 * later a worker restores the buffers, which may evict others, and starts the queues again.
 */
#ifndef BPF_ROCM_BPF_H
#define BPF_ROCM_BPF_H

struct queue_change {
	const struct kfd_process *process;
	__u64 owner;
	/* Why they may have stopped. PLACE_UNSET is no news, and PLACE_NONE is no loss. */
	__u8 memory;
};

static __always_inline __u64 owner_of(const struct kfd_process *process)
{
	const struct task_struct *leader = BPF_CORE_READ(process, lead_thread);

	return make_process_id(BPF_CORE_READ(leader, start_time), BPF_CORE_READ(leader, tgid));
}

/* NULL past the last card. */
static __always_inline const struct kfd_process_device *card_of(const struct kfd_process *process,
								__u32 index)
{
	const struct kfd_process_device *card = NULL;
	const __u64 *cards = (void *)process + bpf_core_field_offset(struct kfd_process, pdds);

	if (index < BPF_CORE_READ(process, n_pdds))
		bpf_probe_read_kernel(&card, sizeof(*cards), cards + index);
	return card;
}

/* Stops nest, so this goes by amdkfd's own count. */
static long follow_card(__u32 index, struct queue_change *change)
{
	const struct kfd_process_device *card = card_of(change->process, index);
	struct stop *stop;
	__u8 device;

	if (!card)
		return 1;
	device = BPF_CORE_READ(card, dev, adev, ddev.primary, index);
	emit_stop(change->owner, device);
	if (change->memory == PLACE_NONE || !BPF_CORE_READ(card, qpd.evicted) ||
	    !BPF_CORE_READ(card, qpd.queue_count)) {
		if ((stop = find_stop(change->owner, device)))
			stop->since = 0;
	} else if (change->memory != PLACE_UNSET && (stop = get_stop(change->owner, device))) {
		if (!stop->since || change->memory == PLACE_VRAM)
			stop->memory = change->memory;
		if (!stop->since)
			stop->since = bpf_ktime_get_boot_ns();
	}
	return 0;
}

static __always_inline int follow_queues(const struct kfd_process *process, __u8 memory)
{
	struct queue_change change = { process, owner_of(process), memory };

	if (tracing)
		bpf_loop(KFD_CARDS_MAX, follow_card, &change, 0);
	return 0;
}

/* In a suspend, a reset or a checkpoint, the process would not have worked anyway. */
SEC("fexit/kfd_process_evict_queues")
int BPF_PROG(rocm_stop, struct kfd_process *process, __u32 trigger)
{
	return follow_queues(process, trigger == KFD_TRIGGER_TTM ? PLACE_VRAM :
				      trigger < KFD_TRIGGER_TTM	 ? PLACE_SYSTEM :
								   PLACE_NONE);
}

SEC("fexit/kfd_process_restore_queues")
int BPF_PROG(rocm_start, struct kfd_process *process)
{
	return follow_queues(process, PLACE_UNSET);
}

/* The second argument is &process->ef. Older verifiers allow no direct read of such a type. */
static __always_inline const struct kfd_process *restored_process(void *ctx)
{
	__u64 address = 0;

	bpf_get_func_arg(ctx, 1, &address);
	return (void *)(address - bpf_core_field_offset(struct kfd_process, ef)); /* NOLINT */
}

SEC("fentry/amdgpu_amdkfd_gpuvm_restore_process_bos")
int rocm_enter_restore(void *ctx)
{
	struct thread *thread = tracing ? get_thread() : NULL;

	if (thread)
		thread->restoring = owner_of(restored_process(ctx));
	return 0;
}

SEC("fexit/amdgpu_amdkfd_gpuvm_restore_process_bos")
int rocm_leave_restore(void *ctx)
{
	struct thread *thread = find_thread();
	__u64 ret = 0;

	if (thread)
		thread->restoring = 0;
	bpf_get_func_ret(ctx, &ret);
	/* It tries again for as long as it takes, and such a stop must show before it ends. */
	return (int)ret ? follow_queues(restored_process(ctx), PLACE_UNSET) : 0;
}

#define TIMED_KFD_CALL(function, call)                                                           \
	SEC("fentry/amdgpu_amdkfd_gpuvm_" #function)                                             \
	int rocm_enter_##function(void *ctx)                                                     \
	{                                                                                        \
		return begin_call(call);                                                         \
	}                                                                                        \
	SEC("fexit/amdgpu_amdkfd_gpuvm_" #function)                                              \
	int BPF_PROG(rocm_leave_##function, struct amdgpu_device *adev)                          \
	{                                                                                        \
		__u64 ret = 0;                                                                   \
                                                                                                 \
		bpf_get_func_ret(ctx, &ret);                                                     \
		if (tracing && ((int)ret == -ENOMEM || (int)ret == -ENOSPC))                     \
			emit_failure(call, -(int)ret, BPF_CORE_READ(adev, ddev.primary, index)); \
		return end_call(call);                                                           \
	}

TIMED_KFD_CALL(alloc_memory_of_gpu, CALL_ALLOCATE)
TIMED_KFD_CALL(map_memory_to_gpu, CALL_MAP)

#endif
