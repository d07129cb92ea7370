/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The one event type. The BPF programs, the sampler and a recording all yield
 * it. Recordings store these numbers, so add to the enums but never renumber.
 */
#ifndef BPF_EVENT_H
#define BPF_EVENT_H

#include <linux/types.h>

/* Members that a kind does not mention are 0. "The buffer" is id, bytes, owner and its state. */
enum event_kind {
	/* The buffer moved from, to, for cause, on behalf of actor. value: ns that it took. */
	EVENT_MOVE = 1,
	/* The buffer exists, or its owner, wish or evicted state changed. */
	EVENT_BUFFER = 2,
	EVENT_DESTROY = 3,
	/* The buffer's priority changed. value: the old one. */
	EVENT_PRIORITY = 4,
	/* The buffer was not let into VRAM. cause: an enum refusal. Repeats are left out. */
	EVENT_REFUSED = 5,
	/* Process owner is called text, and is in cgroup id. */
	EVENT_PROCESS = 6,
	EVENT_EXIT = 7,
	/* DRM client id of owner changed state. cause: an enum client_state. */
	EVENT_CLIENT = 8,
	/* Cgroup id has the path text or, without a text, was removed. */
	EVENT_CGROUP = 9,
	/* The device at PCI address text has bytes of VRAM, value in use. id: its render minor. */
	EVENT_DEVICE = 10,
	/* Owner could keep bytes resident on the device. cause: an enum activity. */
	EVENT_BUDGET = 11,
	/* The tightest dmem.max above cgroup id is bytes, and leaves room for value more. */
	EVENT_LIMIT = 12,
	/* value events were lost. If to is set, they were such moves, of bytes in all. */
	EVENT_LOST = 13,
	/* Every buffer and process is announced between these two. Any other is gone. */
	EVENT_SYNC_BEGIN = 14,
	EVENT_SYNC_END = 15,
	/* Time has passed. */
	EVENT_TICK = 16,
	/* Process owner runs the Windows program text, which names it better. */
	EVENT_PROGRAM = 17,
	/* A job of owner's ended, bytes ns after it was queued. It ran for value ns, on engine cause. */
	EVENT_JOB = 18,
	/*
	 * Owner lost value ns, until bytes ns ago, to a move of buffer id. cause: an enum delay.
	 * A stop also has that move's actor and, in priority, its cause. Its from is PLACE_VRAM,
	 * or PLACE_SYSTEM if the kernel moved the process's own pages.
	 */
	EVENT_DELAY = 19,
	/* A call of owner's failed for lack of memory. cause: an enum call. value: the errno. */
	EVENT_FAILURE = 20,
	EVENT_KINDS
};

enum place {
	PLACE_UNSET = 0,
	PLACE_NONE = 1, /* no backing store, or no wish */
	PLACE_SYSTEM = 2,
	PLACE_GTT = 3,
	PLACE_VRAM = 4,
	PLACE_OTHER = 5, /* GDS, doorbells and the like */
	PLACE_UNKNOWN = 6,
	PLACES
};

/* The first eight are the series' enum ttm_move_cause. */
enum cause {
	CAUSE_VALIDATE = 0,
	CAUSE_EVICT = 1,
	CAUSE_UNEVICT = 2,
	CAUSE_FAULT = 3,
	CAUSE_PIN = 4,
	CAUSE_SWAPOUT = 5,
	CAUSE_CGROUP = 6,
	CAUSE_SUSPEND = 7,
	CAUSE_UNKNOWN = 8,
	CAUSE_RESTORE = 9,
	CAUSES
};

/* The series' enum ttm_gate_refusal. A stock kernel only ever gives REFUSAL_LIMIT. */
enum refusal {
	REFUSAL_COLD = 0,
	REFUSAL_SHARE = 1,
	REFUSAL_LIMIT = 2,
	REFUSAL_BACKOFF = 3,
	REFUSAL_BUSY = 4,
	REFUSAL_FRAGMENTED = 5,
	REFUSAL_UNKNOWN = 6,
	REFUSALS
};

/* The series' enum ttm_client_state. */
enum client_state {
	STATE_OPEN = 0,
	STATE_ACTIVE = 1,
	STATE_IDLE = 2,
	STATE_CLOSE = 3,
	STATES
};

enum activity {
	ACTIVITY_UNKNOWN = 0,
	ACTIVITY_IDLE = 1,
	ACTIVITY_ACTIVE = 2,
	ACTIVITIES
};

/* The first two are amdgpu's ring types. */
enum engine {
	ENGINE_GFX = 0,
	ENGINE_COMPUTE = 1,
	ENGINE_OTHER = 2,
	ENGINES
};

enum delay {
	DELAY_BLOCKED = 0, /* a thread, in a call */
	DELAY_WAITING = 1, /* a job, before its start */
	DELAY_STOPPED = 2, /* all queues of a ROCm process */
	DELAYS
};

enum call {
	CALL_SUBMIT = 0,
	CALL_ALLOCATE = 1,
	CALL_MAP = 2,
	CALL_FAULT = 3,
	CALLS
};

enum event_flag {
	FLAG_COPIED = 1 << 0, /* the driver added this move to NUM_BYTES_MOVED */
	FLAG_EVICTED = 1 << 1, /* the buffer wants VRAM and is now elsewhere */
	FLAG_SUBMISSION = 1 << 2, /* a command submission made the move */
	FLAG_LIMITED = 1 << 3, /* a dmem limit sent a new buffer to GTT or, on destroy, failed it */
	FLAG_PRIORITY = 1 << 4, /* priority is known */
	FLAG_APU = 1 << 5, /* the device's VRAM is system memory, like GTT */
	FLAG_ROCM = 1 << 6, /* the buffer was allocated through KFD */
};

/* A process id is the start time above the pid, so a reused pid gets a new one. */
#define PROCESS_PID_BITS 22
#define PROCESS_KERNEL 0
#define PROCESS_UNKNOWN 1

struct event {
	__u64 time; /* ns: CLOCK_BOOTTIME from BPF, then counted from the session's start */
	__u64 id;
	__u64 owner; /* process ids */
	__u64 actor;
	__u64 bytes;
	__u64 value;
	__u8 kind;
	__u8 device; /* the N of cardN */
	__u8 from;
	__u8 to;
	__u8 wanted;
	__u8 cause;
	__u8 flags;
	__u8 reserved;
	__u16 priority;
};

#endif
