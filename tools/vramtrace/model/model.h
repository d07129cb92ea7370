/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The model folds events into state. Sources feed it, and views only read it.
 * It knows nothing of BPF, files or clocks. Sizes are in bytes, and times in ns
 * from the start of the session. Names and paths are already escaped.
 */
#ifndef VRAMTRACE_MODEL_H
#define VRAMTRACE_MODEL_H

#include <stdbool.h>
#include <stdint.h>

#include "bpf/maps.h"
#include "byte_window.h"
#include "filter.h"
#include "lib/escape.h"
#include "lib/units.h"
#include "hash_table.h"
#include "pace.h"

#define WINDOW_DEFAULT (10 * NSEC_PER_SEC)
/* 36 years, which leaves room to add times. */
#define TIME_MAX (1ULL << 60)
#define CARDS_MAX TRACED_DEVICES_MAX
#define EVICTION_PAIRS_MAX 16384
#define WORST_BUFFERS 16
#define RECENT_DELAYS 8
/* No job or delay lasts an hour. */
#define SPAN_MAX (3600 * NSEC_PER_SEC)
#define SIZE_ORDERS 49
#define LABEL_SIZE (NAME_SIZE + 16)

/* Stands for the exited processes that the model no longer keeps apart. */
#define PROCESS_EXITED 2

/* These only grow. A move counts for the owner of the buffer. */
struct counters {
	uint64_t moved_bytes; /* really copied, as in AMDGPU_INFO_NUM_BYTES_MOVED */
	uint64_t moves;
	uint64_t in_bytes; /* copied into VRAM */
	uint64_t out_bytes;
	uint64_t pingpong_bytes; /* the part of moved_bytes that undid a recent move */
	uint64_t evictions; /* buffers pushed out of VRAM for another buffer or by a limit */
	uint64_t stall_ns; /* spent on moves in its own submissions, whoever owns the buffer */
	uint64_t limit_spills; /* new buffers that a dmem limit sent to GTT */
	uint64_t limit_failures; /* allocations that a dmem limit failed */
	uint64_t jobs; /* on the GFX and compute engines, like the next */
	uint64_t gpu_ns;
	uint64_t delay_ns[DELAYS];
	uint64_t slowed_ns; /* by what was known at the time; account_times() has hindsight */
	uint64_t failed_calls[CALLS];
	uint64_t bytes_by_cause[CAUSES];
	uint64_t moves_by_cause[CAUSES];
	uint64_t departures_by_cause[CAUSES]; /* buffers that left VRAM, copied or not */
	uint64_t refusals[REFUSALS]; /* a stock kernel has no gate, and gives only REFUSAL_LIMIT */
};

struct levels {
	uint64_t resident; /* in VRAM */
	uint64_t evicted; /* wants VRAM and is elsewhere */
	uint64_t gtt; /* outside VRAM by its own wish */
	uint64_t buffers;
};

struct usage {
	struct counters total;
	struct counters recent; /* between the last two ticks */
	struct counters at_tick;
	struct levels now;
	struct levels peak;
};

struct card {
	uint8_t index;
	bool selected;
	bool is_apu;
	char address[16]; /* empty until it is known */
	uint64_t vram_total; /* these two may be BYTES_UNKNOWN, and ignore the filter */
	uint64_t vram_used;
	struct usage usage; /* of the selected processes */
};

/* What one cgroup, without its descendants, has on one card. */
struct group_account {
	struct group_account *next;
	struct group *group;
	struct card *card;
	struct usage usage; /* of the selected processes */
	uint64_t limit; /* the tightest dmem.max above it, BYTES_UNLIMITED or BYTES_UNKNOWN */
	uint64_t room; /* under that limit */
};

/* A cgroup. It stays, and its counters grow, for as long as the cgroup exists. */
struct group {
	uint64_t id;
	char *path; /* NULL if it is unknown */
	bool removed;
	size_t members;
	struct group_account *accounts;
};

/* The series promises to have begun a return well within this. */
#define WAIT_TOO_LONG (2 * NSEC_PER_SEC)

/* Why evicted buffers are waiting. */
enum wait {
	WAIT_NONE,
	WAIT_FULL, /* none of them fits */
	WAIT_STRANDED, /* VRAM has room for some */
	WAIT_LIMITED, /* the cgroup's limit has not */
	WAITS
};

struct wait_period {
	uint64_t ns; /* of the worst unbroken wait */
	uint64_t bytes; /* the most that waited during it */
};

struct span {
	uint64_t start;
	uint64_t end;
};

struct rocm_use {
	bool is_used;
	uint64_t counted_until;
	uint64_t stopped_at_work_ns; /* for VRAM, while it was not known to be idle */
	uint64_t paging_ns; /* stopped while its own pages moved */
	double suspected_ns; /* a guess at what its spills cost, for telling who suffered */
};

/* What one process has on one card. */
struct account {
	struct account *next;
	struct process *process;
	struct card *card;
	struct group_account *group; /* or NULL */
	struct usage usage;
	uint64_t budget; /* or BYTES_UNKNOWN */
	enum activity activity;
	uint64_t limit; /* the last that held it back, or BYTES_UNKNOWN */

	enum wait wait;
	uint64_t wait_start;
	uint64_t wait_bytes;
	uint64_t wait_most;
	struct wait_period longest[WAITS];

	uint64_t evicted_by_order[SIZE_ORDERS];
	struct byte_window cleared; /* room that its ping-pong evictions made */
	struct span
		working; /* from its first job's start to its last job's end; see has_unseen_work() */
	uint64_t gfx_ns;
	uint64_t drawing_delay_ns; /* blocked or waiting once it had begun to draw */
	uint64_t longest_delay; /* of those */
	struct span delays[RECENT_DELAYS]; /* the latest: in order, and apart */
	struct pace pace;
	struct rocm_use rocm;
};

struct process {
	uint64_t id;
	uint64_t serial; /* 1, 2, ... in order of appearance */
	int pid; /* 0 for the kernel and the other stand-ins */
	char name[NAME_SIZE];
	char comm[NAME_SIZE]; /* the kernel's name for it */
	bool has_program; /* which gives it another name */
	char label[LABEL_SIZE]; /* "name[pid]" */
	struct group *group; /* or NULL */
	bool selected;
	bool running;
	struct account *accounts;
	uint64_t sync;
	bool expiring;
};

struct buffer {
	uint64_t id;
	uint64_t owner; /* a process id */
	uint64_t size;
	uint8_t card;
	uint8_t place;
	uint8_t wanted;
	bool evicted;
	bool has_priority;
	uint16_t priority;
	uint64_t moves; /* copies only */
	uint64_t moved_bytes;
	uint64_t pingpong_bytes;

	uint64_t moved_for; /* the process and the cause of its last copy */
	uint8_t moved_by;
	bool came_back;
	uint64_t came_back_at;
	uint64_t sync;
};

struct eviction_totals {
	uint64_t evictions;
	uint64_t bytes;
	uint64_t pingpong_bytes;
};

/* The buffers of victim that were evicted to make room for evictor. They may be the same. */
struct eviction_pair {
	struct process *evictor;
	struct process *victim;
	struct card *card;
	struct eviction_totals total;
	struct eviction_totals recent;
	struct eviction_totals at_tick;
	/* The latest bout of ping-pong. A pause longer than the window ends one. */
	uint64_t bout_start;
	uint64_t rounds; /* runs of evictions, parted by a pause or by the victim striking back */
	uint64_t last_pingpong; /* if total.pingpong_bytes is not 0 */
	bool lasting; /* a bout was more than one exchange */
	uint64_t lasting_from;
	uint64_t lasting_until;
	struct byte_window recent_evictions;
};

struct model {
	/* Set these and zero the rest before the first event. */
	struct filter filter;
	uint64_t window; /* within which an undone move is ping-pong */
	size_t exited_max; /* how many exited processes to keep apart */
	bool patched;
	bool timed; /* the source follows jobs, so that lost time is known */
	bool sees_stops; /* it follows ROCm's queues too */
	int64_t started; /* ns since 1970 */

	uint64_t now;
	uint64_t tick_time;
	uint64_t tick_length;
	uint64_t events;
	uint64_t lost_events;
	uint64_t last_pingpong_bytes; /* of the latest event */
	uint64_t last_delay_ns; /* of the latest event: what no earlier delay had covered */

	struct card *cards[CARDS_MAX];
	struct hash_table processes; /* by id */
	struct hash_table groups; /* by id */
	struct hash_table buffers; /* by id */
	struct hash_table pairs;
	struct buffer worst_destroyed[WORST_BUFFERS];

	uint64_t serial;
	uint64_t sync;
};

/*
 * Folds in one event. @text is NULL unless its kind has one. Returns 0, -ENOMEM,
 * or -EINVAL for an event that no source yields, which changes nothing.
 */
int model_apply(struct model *model, const struct event *event, const char *text);
void model_free(struct model *model);

#endif
