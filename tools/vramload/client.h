/* SPDX-License-Identifier: GPL-2.0-only */
/* The process that plays one client. Its functions return 0 or, with a message, an error. */
#ifndef VRAMLOAD_CLIENT_H
#define VRAMLOAD_CLIENT_H

#include "queue.h"
#include "world.h"

/* New ranges that stay mapped. Each holds a page table. */
#define ALIASES 32

/* What a client keeps for each group of buffers in the world. */
struct holding {
	struct memory *memory; /* NULL unless the group is its own, or imported */
	bool wanted; /* it is allocated, or being allocated */
	int allocated;
	uint64_t began;
	uint64_t hot_bytes;

	int *by_rank; /* indexes into the group */
	int ranked;
	uint64_t window_moves_at;
	int next_cpu_write;
};

struct display {
	uint32_t crtc, connector;
	void *mode;
	const struct group *group;
	uint32_t *framebuffers;
	int next;
};

struct client {
	struct world *world;
	int index;
	struct process *process;
	struct failure *why;
	struct queue queue;
	struct holding *holdings; /* by group */
	struct display display;

	/* What a frame probes and lists. Rebuilt when it is stale. */
	bool stale;
	struct use *uses;
	int use_count;
	struct drm_amdgpu_bo_list_entry *list;
	int list_count;

	struct memory aliases[ALIASES];
	uint64_t alias_count;
	uint64_t next_frame, next_alias, next_budget;
	uint64_t moved_before; /* the device's count before the last frame, or BYTES_UNKNOWN */
};

struct use {
	struct buffer *buffer;
	struct memory *memory;
};

/* client.c: obeys the orders on @socket. Returns the process's exit status. */
int client_main(struct world *world, int index, const char *node, int socket);
int client_fail(struct client *client, int err, const char *what);

/* holding.c */
int holding_open(struct client *client, const struct group *group);
int holding_allocate(struct client *client, const struct group *group);
/* Frees every @stride-th buffer. */
int holding_free(struct client *client, const struct group *group, int stride);
int holding_rank(struct client *client, const struct group *group, const struct action *action);
void holding_set_hot(struct client *client, const struct group *group, uint64_t bytes);
/* Makes the allocations, and the moves of the hot window, that are due. */
int holding_advance(struct client *client, const struct group *group, uint64_t now);
int holding_follow_budget(struct client *client, const struct group *group);

/* contents.c */
int contents_write(struct client *client, struct use use);
int contents_check(struct client *client, struct use use);
/* Queues a read of one stamp and the mark, into two slots from @slot, and judges them. */
void contents_queue_sample(struct client *client, struct use use, int slot);
void contents_judge_sample(struct client *client, struct use use, int slot);
void contents_queue_mark(struct client *client, struct use use);
void contents_mark_by_cpu(struct use use);

/* frame.c */
int frame_play(struct client *client);

/* display.c */
int display_show(struct client *client, const struct group *group);
int display_flip(struct client *client);

static inline struct holding *holding_of(struct client *client, const struct group *group)
{
	return &client->holdings[group - client->world->groups];
}

/* Buffer @i of @group. */
static inline struct use use_of(struct client *client, const struct group *group, int i)
{
	return (struct use){ &client->world->buffers[group->first + i],
			     &holding_of(client, group)->memory[i] };
}

#endif
