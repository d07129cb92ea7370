/* SPDX-License-Identifier: GPL-2.0-only */
/* The process that plays one client. Its functions return 0 or, with a message, an error. */
#ifndef VRAMLOAD_CLIENT_H
#define VRAMLOAD_CLIENT_H

#include "amdgpu/queue.h"
#include "vramload/scenario/state.h"

/* New ranges that stay mapped. Each holds a page table. */
#define ALIASES 32

_Static_assert(MAX_IN_FLIGHT <= QUEUE_FRAMES, "each frame in flight needs a batch");

/* What a client keeps for each group of buffers. */
struct allocation {
	struct memory *memory; /* NULL unless the group is its own, or imported */
	bool wanted; /* it is allocated, or being allocated */
	int allocated;
	uint64_t began;
	uint64_t hot_bytes;

	int *by_rank; /* indexes into the group */
	int ranked;
	uint64_t window_moves_at;
	int next_cpu_write;
	uint64_t replace_at;
	int next_replaced;
};

/* What a frame should find in one buffer. */
struct sample {
	const struct buffer *buffer; /* or NULL */
	int slot;
	uint64_t offset, stamp;
	uint32_t mark;
	bool reads_mark;
};

/* A frame in flight. The client's buffers can change before it completes. */
struct frame {
	uint64_t submitted_at;
	struct sample samples[2];
	struct buffer **probed;
	int probed_count;
	uint64_t generation; /* of the uses that @probed is a copy of */
};

struct display {
	uint32_t crtc, connector;
	void *mode;
	const struct group *group;
	uint32_t *framebuffers;
	int next;
};

struct client {
	struct state *state;
	int index;
	const struct client_spec *spec;
	struct process *process;
	struct failure *why;
	struct queue queue;
	struct allocation *allocations; /* by group */
	struct display display;

	/* What a frame probes and lists. Rebuilt when it is stale. */
	bool stale;
	struct use *uses;
	int use_count;
	struct drm_amdgpu_bo_list_entry *list;
	int list_count;
	uint64_t generation;

	struct frame frames[MAX_IN_FLIGHT];
	uint64_t completed; /* of process->frames */
	bool resuming; /* the next frame to complete is the first after a pause */
	uint64_t woken_at; /* from when bursts count, or 0 while it is told to be idle */

	struct memory aliases[ALIASES];
	uint64_t alias_count;
	uint64_t next_frame, next_alias, next_budget;
	uint64_t moved_before; /* the device's count before the last frame, or BYTES_UNKNOWN */
};

struct use {
	struct buffer *buffer;
	struct memory *memory;
};

/* client.c: obeys the requests on @socket. Returns the process's exit status. */
int client_main(struct state *state, int index, const char *node, int socket);
int client_fail(struct client *client, int err, const char *what);

/* allocation.c */
int allocation_open(struct client *client, const struct group *group);
int allocation_start(struct client *client, const struct group *group);
/* Frees every @stride-th buffer. */
int allocation_free(struct client *client, const struct group *group, int stride);
int allocation_rank(struct client *client, const struct group *group, const struct action *action);
void allocation_set_hot(struct client *client, const struct group *group, uint64_t bytes);
/* Makes the allocations, replacements and moves of the hot window that are due. */
int allocation_advance(struct client *client, const struct group *group, uint64_t now);
int allocation_follow_budget(struct client *client, const struct group *group);

/* contents.c */
int contents_write(struct client *client, struct use use);
int contents_check(struct client *client, struct use use);
/* Queues a read of one stamp and the mark, into two slots from @slot, and judges them. */
struct sample contents_queue_sample(struct client *client, struct use use, int slot);
void contents_judge_sample(struct client *client, const struct batch *batch, struct sample sample);
void contents_queue_mark(struct client *client, struct use use);
void contents_mark_by_cpu(struct use use);

/* frame.c */
/* Sizes the frames for all that the client could come to use, and opens its queue. */
int frames_open(struct client *client, const char *node);
int frame_submit(struct client *client);
/* Waits for the oldest frame in flight. Returns -EBUSY, and no message, at @deadline. */
int frame_complete(struct client *client, uint64_t deadline);

/* pacing.c */
/* Starts the bursts anew, and resumes. */
int pacing_wake(struct client *client);
/* Plays one frame to its end, and makes the client active. */
int pacing_resume(struct client *client);
void pacing_idle(struct client *client);
/* When pacing_step() next has something to do, or UINT64_MAX. */
uint64_t pacing_due(const struct client *client);
int pacing_step(struct client *client);
/* Waits for all frames in flight. */
int pacing_drain(struct client *client);

/* display.c */
int display_show(struct client *client, const struct group *group);
int display_flip(struct client *client);

static inline int frames_in_flight(const struct client *client)
{
	return client->process->frames - client->completed;
}

static inline struct allocation *allocation_of(struct client *client, const struct group *group)
{
	return &client->allocations[group - client->state->groups];
}

/* Buffer @i of @group. */
static inline struct use use_of(struct client *client, const struct group *group, int i)
{
	return (struct use){ &client->state->buffers[group->first + i],
			     &allocation_of(client, group)->memory[i] };
}

/* With several frames in flight, the CPU's marks and the GPU's come in no known order. */
static inline bool is_marked_by_cpu_alone(const struct client *client, const struct buffer *buffer)
{
	return client->spec->in_flight > 1 && buffer_set(client->state, buffer)->cpu_writes;
}

#endif
