/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Probes for a kernel without the series. Its amdgpu_bo_move tracepoint fires
 * before moves that may fail and for many that copy nothing, and has no cause,
 * so these watch the functions instead.
 */
#ifndef BPF_STOCK_BPF_H
#define BPF_STOCK_BPF_H

#define THREADS_IN_CONTEXT_MAX 1024

/* For each thread inside a function that explains moves, a mask of those causes. */
struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(max_entries, THREADS_IN_CONTEXT_MAX);
	__type(key, __u32);
	__type(value, __u32);
} contexts SEC(".maps");

/* Mostly 0, which saves a move the look-up. */
__u32 threads_in_context;

static __noinline int enter_context(enum cause cause)
{
	__u32 thread = bpf_get_current_pid_tgid(), mask = 1U << cause;
	__u32 *causes;

	if (!tracing)
		return 0;
	causes = bpf_map_lookup_elem(&contexts, &thread);
	if (causes)
		*causes |= mask;
	else if (!bpf_map_update_elem(&contexts, &thread, &mask, BPF_NOEXIST))
		__sync_fetch_and_add(&threads_in_context, 1);
	return 0;
}

static __noinline int leave_context(enum cause cause)
{
	__u32 thread = bpf_get_current_pid_tgid();
	__u32 *causes = bpf_map_lookup_elem(&contexts, &thread);

	if (!causes)
		return 0;
	*causes &= ~(1U << cause);
	if (!*causes && !bpf_map_delete_elem(&contexts, &thread))
		__sync_fetch_and_add(&threads_in_context, -1);
	return 0;
}

#define CONTEXT(function, cause)              \
	SEC("fentry/" #function)              \
	int stock_enter_##function(void *ctx) \
	{                                     \
		return enter_context(cause);  \
	}                                     \
	SEC("fexit/" #function)               \
	int stock_leave_##function(void *ctx) \
	{                                     \
		return leave_context(cause);  \
	}

CONTEXT(amdgpu_bo_fault_reserve_notify, CAUSE_FAULT)
CONTEXT(amdgpu_bo_pin, CAUSE_PIN)
CONTEXT(ttm_bo_swapout, CAUSE_SWAPOUT)
CONTEXT(ttm_bo_evict_cgroup, CAUSE_CGROUP)
CONTEXT(ttm_resource_manager_evict_all, CAUSE_SUSPEND)

static __always_inline void explain_move(struct event *event, bool evict)
{
	__u32 causes = 0;

	if (threads_in_context) {
		__u32 thread = bpf_get_current_pid_tgid();
		__u32 *found = bpf_map_lookup_elem(&contexts, &thread);

		causes = found ? *found : 0;
	}
	if (causes & (1U << CAUSE_SWAPOUT)) {
		event->cause = CAUSE_SWAPOUT;
	} else if (causes & (1U << CAUSE_SUSPEND)) {
		event->cause = CAUSE_SUSPEND;
	} else if (causes & (1U << CAUSE_CGROUP)) {
		event->cause = CAUSE_CGROUP;
	} else {
		event->cause = evict			    ? CAUSE_EVICT :
			       causes & (1U << CAUSE_PIN)   ? CAUSE_PIN :
			       causes & (1U << CAUSE_FAULT) ? CAUSE_FAULT :
							      CAUSE_VALIDATE;
		event->actor = current_process();
	}
}

/* amdgpu_bo_move() copies if VRAM is at one end, and the other end has contents to keep. */
static __always_inline bool move_copies(__u8 from, __u8 to, bool had_pages)
{
	if (from == PLACE_NONE || from == PLACE_OTHER || to == PLACE_OTHER)
		return false;
	if (from == PLACE_SYSTEM && !had_pages)
		return false;
	return from == PLACE_VRAM || to == PLACE_VRAM;
}

SEC("fentry/ttm_bo_init_reserved")
int BPF_PROG(stock_create, void *bdev, struct ttm_buffer_object *bo, int type)
{
	struct task_struct *task = bpf_get_current_task_btf();
	bool by_user = type == TTM_BO_TYPE_DEVICE && !(task->flags & PF_KTHREAD);

	if (tracing && is_amdgpu(BPF_CORE_READ(bo, base.dev)))
		track_buffer(bo, true, by_user ? announce_process(task) : PROCESS_KERNEL);
	return 0;
}

SEC("fentry/amdgpu_bo_release_notify")
int BPF_PROG(stock_destroy, struct ttm_buffer_object *bo)
{
	forget_buffer(bo);
	return 0;
}

SEC("fexit/amdgpu_bo_move")
int BPF_PROG(stock_move, struct ttm_buffer_object *bo, bool evict, void *operation, void *new_mem,
	     void *hop, int ret)
{
	struct traced_buffer *buffer = find_buffer(bo);
	struct event event = {};

	if (!buffer || !buffer->move_start)
		return 0;
	if (ret) {
		/* TTM does not mark the hop that follows as an eviction, but it is the copy. */
		buffer->evicting = evict && ret == -EMULTIHOP;
		buffer->move_start = 0;
		return 0;
	}
	event.from = buffer->place;
	buffer->place = current_place(bo);
	if (move_copies(event.from, buffer->place, buffer->had_pages))
		event.flags = FLAG_COPIED;
	explain_move(&event, evict || buffer->evicting);
	judge_stock_buffer(buffer, bo);
	emit_move(&event, buffer);
	return 0;
}

SEC("fexit/ttm_bo_pipeline_gutting")
int BPF_PROG(stock_discard, struct ttm_buffer_object *bo, int ret)
{
	struct traced_buffer *buffer = find_buffer(bo);
	struct event event = {};

	if (ret || !buffer || buffer->place == PLACE_NONE)
		return 0;
	event.from = buffer->place;
	buffer->place = PLACE_NONE;
	buffer->move_start = 0;
	explain_move(&event, true);
	judge_stock_buffer(buffer, bo);
	emit_move(&event, buffer);
	return 0;
}

#endif
