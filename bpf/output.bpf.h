/* SPDX-License-Identifier: GPL-2.0-only */
/* Hands events to vramtrace, and sums up those that do not fit. */
#ifndef BPF_OUTPUT_BPF_H
#define BPF_OUTPUT_BPF_H

/* Set once every program is attached, so that none sees half of a move. */
bool tracing;
/* vramtrace polls. It is only woken when this many bytes wait, as waking costs more than a move. */
const volatile __u64 wakeup_bytes;

/* Nonzero tells vramtrace to read the map of lost events. */
__u64 lost_total;
__u32 lost_keys;
/* Events of which not even a sum is known. */
__u64 untraced;

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
} ring SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_HASH);
	__uint(max_entries, LOST_KEYS_MAX);
	__type(key, struct lost_key);
	__type(value, struct lost_sum);
} lost SEC(".maps");

static __noinline int count_lost(const struct event *event)
{
	struct lost_key key = { .owner = PROCESS_UNKNOWN, .actor = PROCESS_UNKNOWN };
	struct lost_sum zero = {}, *sum;

	key.device = event->device;
	if (event->kind == EVENT_MOVE) {
		key.owner = event->owner;
		key.actor = event->actor;
		key.from = event->from;
		key.to = event->to;
		key.cause = event->cause;
		key.flags = event->flags & (FLAG_COPIED | FLAG_SUBMISSION | FLAG_LIMITED);
	}
	sum = bpf_map_lookup_elem(&lost, &key);
	if (!sum) {
		if (lost_keys >= LOST_KEYS_NAMED)
			key.owner = key.actor = PROCESS_UNKNOWN;
		if (!bpf_map_update_elem(&lost, &key, &zero, BPF_NOEXIST))
			__sync_fetch_and_add(&lost_keys, 1);
		sum = bpf_map_lookup_elem(&lost, &key);
	}
	if (!sum) {
		__sync_fetch_and_add(&untraced, 1);
		return 0;
	}
	/* Atomic although per CPU: one of our programs can preempt another. */
	if (event->kind == EVENT_MOVE)
		__sync_fetch_and_add(&sum->bytes, event->bytes);
	__sync_fetch_and_add(&sum->events, 1);
	__sync_fetch_and_add(&lost_total, 1);
	return 0;
}

static __always_inline void emit(struct event *event, __u32 size)
{
	bool wake = bpf_ringbuf_query(&ring, BPF_RB_AVAIL_DATA) >= wakeup_bytes;

	if (bpf_ringbuf_output(&ring, event, size, wake ? BPF_RB_FORCE_WAKEUP : BPF_RB_NO_WAKEUP))
		count_lost(event);
}

#endif
