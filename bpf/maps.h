/* SPDX-License-Identifier: GPL-2.0-only */
/* The keys and values of the BPF maps that vramtrace reads. */
#ifndef BPF_MAPS_H
#define BPF_MAPS_H

#include "event.h"

#define TRACED_BUFFERS_MAX (256 * 1024)
#define TRACED_PROCESSES_MAX 16384
#define TRACED_DEVICES_MAX 256
#define COMM_SIZE 16

/* Keyed by the address of the ttm_buffer_object, whose reservation guards it. */
struct traced_buffer {
	__u64 id;
	__u64 owner;
	__u64 client;
	__u64 size;
	__u64 move_start; /* 0 outside a move */
	__u16 priority;
	__u8 device;
	__u8 place;
	__u8 wanted;
	__u8 flags; /* FLAG_EVICTED and FLAG_PRIORITY */
	__u8 refusal; /* the last one since it moved, plus 1 */
	__u8 is_new; /* not yet placed */
	__u8 limited; /* a dmem limit turned it away since it last moved */
	__u8 evicting; /* the next move is the first hop of an eviction */
	__u8 had_pages; /* it had system pages when the move began */
	__u8 is_rocm;
};

/* Keyed by process id. */
struct traced_process {
	__u64 cgroup;
	char comm[COMM_SIZE];
};

/* In the ring buffer, EVENT_PROCESS is followed by its text. */
struct process_record {
	struct event event;
	char comm[COMM_SIZE];
};

struct traced_device {
	__u64 counter; /* the address of the driver's num_bytes_moved; 0 for an unused slot */
	__u64 first; /* its value before the first move that was traced */
	__u64 last; /* its value when read_counters() last ran */
	__u64 is_apu;
};

/* These two are the programs' own, but the skeleton needs their types. */
struct latest_move {
	__u64 time;
	__u64 buffer;
	__u8 device;
};

struct kernel_jobs {
	__u64 last_end;
	__u64 copy_end;
	__u64 buffer; /* of that copy */
};

/* What did not fit into the ring buffer is summed per CPU, under this key. */
struct lost_key {
	__u64 owner;
	__u64 actor;
	__u8 device;
	__u8 from;
	__u8 to; /* PLACE_UNSET for events other than moves */
	__u8 cause;
	__u32 flags;
};

struct lost_sum {
	__u64 events;
	__u64 bytes;
};

/* Past the first number, keys name no process, so that there is always room. */
#define LOST_KEYS_NAMED 512
#define LOST_KEYS_MAX 1024

/* The passes of the scan for what existed before tracing began. */
enum scan_pass {
	SCAN_RECEIVERS, /* give a file that seatd or logind handed on to its receiver */
	SCAN_USERS, /* give each other DRM file to the process that uses it */
	SCAN_HOLDERS, /* give the rest to any process that holds them */
	SCAN_BUFFERS,
	SCAN_ROCM,
	SCAN_PASSES
};

#endif
