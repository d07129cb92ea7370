/* SPDX-License-Identifier: GPL-2.0-only */
/* The time for which a ROCm process's queues stand still, and the move for which they do. */
#ifndef BPF_STOP_BPF_H
#define BPF_STOP_BPF_H

#define STOPS_MAX 1024

struct stop {
	__u64 since; /* the time up to which it has been reported, or 0 while the queues run */
	__u64 buffer; /* this and the next two are of the last move that was no restore */
	__u64 actor;
	__u8 cause;
	__u8 memory; /* what is being moved: PLACE_VRAM or PLACE_SYSTEM */
};

struct {
	__uint(type, BPF_MAP_TYPE_LRU_HASH);
	__uint(max_entries, STOPS_MAX);
	__type(key, __u64);
	__type(value, struct stop);
} stops SEC(".maps");

/* Without ROCm, this saves each job a look-up. */
bool has_stops;

static __always_inline struct stop *find_stop(__u64 owner, __u8 device)
{
	__u64 key = owner << 8 | device;

	return has_stops ? bpf_map_lookup_elem(&stops, &key) : NULL;
}

static __always_inline struct stop *get_stop(__u64 owner, __u8 device)
{
	struct stop *stop = find_stop(owner, device), fresh = {};
	__u64 key = owner << 8 | device;

	if (stop)
		return stop;
	has_stops = true;
	bpf_map_update_elem(&stops, &key, &fresh, BPF_NOEXIST);
	return find_stop(owner, device);
}

static __noinline int note_rocm_move(const struct event *move)
{
	struct stop *stop;

	if (!(move->flags & FLAG_COPIED) || move->cause == CAUSE_RESTORE)
		return 0;
	stop = get_stop(move->owner, move->device);
	if (stop) {
		stop->buffer = move->id;
		stop->actor = move->actor;
		stop->cause = move->cause;
	}
	return 0;
}

/* Reports a stop up to now. A moment counts for the first loss that names it, so this goes first. */
static __noinline int emit_stop(__u64 owner, __u8 device)
{
	struct event event = { .kind = EVENT_DELAY, .cause = DELAY_STOPPED };
	struct stop *stop = find_stop(owner, device);
	__u64 since = stop ? stop->since : 0;

	if (!since)
		return 0;
	event.time = bpf_ktime_get_boot_ns();
	/* Another CPU may be ending it. */
	if (__sync_val_compare_and_swap(&stop->since, since, event.time) != since)
		return 0;
	event.value = event.time - since;
	event.owner = owner;
	event.device = device;
	event.from = stop->memory;
	if (event.from == PLACE_VRAM) {
		event.id = stop->buffer;
		event.actor = stop->actor;
		event.priority = stop->cause;
	}
	emit(&event, sizeof(event));
	return 0;
}

#endif
