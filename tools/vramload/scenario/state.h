/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A scenario laid out for one card: every process and buffer, and what is known of each now.
 * It is shared memory. The clients write what they do and see, and the runner judges it.
 */
#ifndef VRAMLOAD_STATE_H
#define VRAMLOAD_STATE_H

#include <stdatomic.h>
#include <sys/types.h>

#include "frame_log.h"
#include "amdgpu/reads.h"
#include "scenario.h"
#include "lib/util.h"

#define PAGE_BYTES (4 * KIB)

/* A client that submits this rarely, or less often, has no claim to a share. */
#define UNSTEADY_PERIOD NSEC_PER_SEC

struct buffer {
	uint64_t size;
	int process;
	int set;
	int importer; /* a process, or NONE */
	uint32_t handle, imported_handle;
	uint32_t mark; /* the last value written to its first word */
	uint16_t priority;
	bool live;
	bool hot; /* its owner's frames use it */
	bool in_vram;
	uint64_t created_at;
	uint64_t probed_at; /* when a frame last found in_vram, or 0 */

	/* The runner's notes. */
	bool sampled, was_in_vram;
	bool began_in_vram; /* before this phase's actions */
	uint64_t migrated;
	uint64_t counted_at; /* when the lab's census last gave in_vram */
};

/* One process's copy of a set. */
struct group {
	int process;
	int set;
	int first, count;
	uint64_t total;
};

enum process_state {
	PROCESS_NOT_STARTED,
	PROCESS_ACTIVE,
	PROCESS_IDLE,
	PROCESS_GONE
};

struct process {
	int client;
	enum process_state state;
	pid_t pid;
	int device_fd; /* in that process */
	uint64_t period, gpu_time;
	uint64_t frames;
	_Atomic uint64_t frame_began; /* when the present frame's time began, or 0 in a pause */
	_Atomic uint64_t timed, submit_ns; /* this phase's frames, and CPU time to submit them */
	uint64_t data_errors;
	struct failure first_error; /* the first data error */
	struct failure failure; /* why it gave up */
};

struct state {
	const struct scenario *scenario;
	uint64_t vram; /* usable bytes: 100% in the scenario */
	uint64_t limit[MAX_CGROUPS][LIMITS];
	_Atomic uint64_t created; /* bytes, in this phase */
	uint64_t pin_moved; /* the most that one flip of this phase moved, besides its buffer */
	uint64_t stall; /* the most that one frame could have waited for since the last sample */
	struct reader reader;
	bool may_discard; /* whether discardable buffers are safe on this kernel */

	struct frame_log *frame_log;
	struct process *processes;
	struct group *groups;
	struct buffer *buffers;
	int process_count, group_count, buffer_count;
	size_t mapped;
};

struct state *state_create(const struct scenario *scenario, uint64_t vram, struct failure *why);
void state_destroy(struct state *state);

/* Resolves a percentage. BYTES_UNLIMITED stays as it is. */
uint64_t state_bytes(const struct state *state, struct size size);

/* Gives each buffer of @group its priority. @salt varies the shuffle. */
void state_rank(struct state *state, const struct group *group, struct priority_spec spec,
		uint64_t salt);

/* Records that @process has ended, and with it the buffers that nobody else holds. */
void state_mark_exited(struct state *state, int process);

bool target_covers(const struct state *state, struct target target, const struct buffer *buffer);

/* The active process that reads @buffer in every frame, or NONE. */
int buffer_reader(const struct state *state, const struct buffer *buffer);

/* The process that @buffer counts against: its creator, while that lives. */
int buffer_holder(const struct state *state, const struct buffer *buffer);

/* Whether @cgroup is @ancestor or lies below it. NONE is the root. */
bool state_cgroup_within(const struct state *state, int cgroup, int ancestor);

static inline const struct set_spec *buffer_set(const struct state *state, const struct buffer *b)
{
	return &state->scenario->sets[b->set];
}

static inline bool buffer_wants_vram(const struct state *state, const struct buffer *buffer)
{
	return buffer->live && buffer_set(state, buffer)->domain != DOMAIN_GTT;
}

/* In each frame that uses it. */
static inline uint64_t buffer_bytes_read(const struct state *state, const struct buffer *buffer)
{
	return size_resolve(buffer_set(state, buffer)->read, buffer->size);
}

static inline bool buffer_is_discardable(const struct state *state, const struct buffer *buffer)
{
	return state->may_discard && buffer_set(state, buffer)->discardable;
}

static inline const struct client_spec *process_client(const struct state *state, int process)
{
	return &state->scenario->clients[state->processes[process].client];
}

static inline bool process_is_running(const struct process *process)
{
	return process->state == PROCESS_ACTIVE || process->state == PROCESS_IDLE;
}

static inline bool process_is_steady(const struct process *process)
{
	return process->state == PROCESS_ACTIVE && process->period < UNSTEADY_PERIOD;
}

/* The larger of the cgroup's own dmem.min and dmem.low. */
static inline uint64_t state_protection(const struct state *state, int cgroup)
{
	if (cgroup == NONE)
		return 0;
	return max_u64(state->limit[cgroup][LIMIT_MIN], state->limit[cgroup][LIMIT_LOW]);
}

#endif
