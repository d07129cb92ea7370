/* SPDX-License-Identifier: GPL-2.0-only */
/* What each thread is in the middle of. It tells a move's jobs and calls from the others. */
#ifndef BPF_MOVER_BPF_H
#define BPF_MOVER_BPF_H

#define THREADS_MAX 4096

struct thread {
	__u64 moving; /* the id of a buffer, or 0 */
	__u64 restoring; /* the ROCm process for which it works, or 0 */
	__u64 call_start; /* or 0 */
	__u64 sleeps; /* before the call */
	__u64 copied; /* the last buffer that the call copied, or 0 */
	__u8 device; /* of that buffer */
};

struct {
	__uint(type, BPF_MAP_TYPE_LRU_HASH);
	__uint(max_entries, THREADS_MAX);
	__type(key, __u32);
	__type(value, struct thread);
} threads SEC(".maps");

/* When a copy was last issued or finished, on any device. */
struct latest_move latest_move;

static __always_inline struct thread *find_thread(void)
{
	__u32 id = bpf_get_current_pid_tgid();

	return bpf_map_lookup_elem(&threads, &id);
}

static __always_inline struct thread *get_thread(void)
{
	struct thread *thread = find_thread(), fresh = {};
	__u32 id = bpf_get_current_pid_tgid();

	if (thread)
		return thread;
	bpf_map_update_elem(&threads, &id, &fresh, BPF_ANY);
	return find_thread();
}

static __always_inline void note_move_begin(__u64 buffer)
{
	struct thread *thread = get_thread();

	if (thread)
		thread->moving = buffer;
}

static __always_inline void note_move_end(struct event *move)
{
	struct thread *thread = find_thread();

	if (!thread)
		return;
	thread->moving = 0;
	if (thread->restoring && (move->cause == CAUSE_VALIDATE || move->cause == CAUSE_EVICT)) {
		move->cause = move->cause == CAUSE_EVICT ? CAUSE_EVICT : CAUSE_RESTORE;
		move->actor = thread->restoring;
	}
	if (!(move->flags & FLAG_COPIED))
		return;
	thread->copied = move->id;
	thread->device = move->device;
	latest_move = (struct latest_move){ move->time, move->id, move->device };
}

#endif
