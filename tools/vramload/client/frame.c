// SPDX-License-Identifier: GPL-2.0-only
/*
 * A frame is one submission. It lists the hot buffers that need listing, asks where everything
 * that it could touch lies, checks and marks one hot buffer in turn, and then does its work.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "client.h"
#include "lib/clock.h"
#include "lab/softgpu/probe.h"
#include "amdgpu/kfd.h"
#include "amdgpu/pm4.h"
#include "amdgpu/query.h"

#define BUDGET_PERIOD (250 * NSEC_PER_MSEC)
/* Farther than one page table reaches. */
#define ALIAS_DISTANCE (128 * MIB)
/* Room for the mark, the samples, the probe, the work packet, the wait and padding. */
#define FIXED_DWORDS 64

enum {
	SLOT_SAMPLE = 0,
	SLOT_ALIAS = 2,
	SLOTS = 4
};

static const char *explain(const struct client *client, int err)
{
	if (!client_uses_kfd(client->spec))
		return strerror(-err);
	switch (err) {
	case -ENODEV:
		return "KFD does not offer this card; in the lab, add --kfd";
	case -EPROTONOSUPPORT:
		return "'ring = rocm' works only on GFX8 cards, such as the lab's";
	default:
		return strerror(-err);
	}
}

int frames_open(struct client *client, const char *node)
{
	const struct state *state = client->state;
	struct queue_layout layout = {
		.ring = client->spec->ring == RING_GFX ? AMDGPU_HW_IP_GFX : AMDGPU_HW_IP_COMPUTE,
		.rocm = client->spec->ring == RING_ROCM ? &rocm_ops : NULL,
		.frames = client->spec->in_flight,
		.frame_readings = SLOTS,
		.frame_probes = 1,
	};
	uint64_t dwords = FIXED_DWORDS;
	bool has_memory;
	int err;

	if (client->spec->ring == RING_ROCM && !layout.rocm)
		return failure_set(client->why, EOPNOTSUPP,
				   "'ring = rocm' needs a vramload that was built with libhsakmt");
	for (const struct buffer *b = state->buffers; b < state->buffers + state->buffer_count;
	     b++) {
		if (b->process != client->index && !buffer_set(state, b)->shared)
			continue;
		layout.frame_probes++;
		dwords += reads_dwords(state->reader, b->size, buffer_bytes_read(state, b));
	}
	if (dwords > PM4_MAX_DWORDS)
		return failure_set(client->why, E2BIG, "a frame reads more than one job can hold");
	layout.frame_dwords = dwords;

	client->uses = calloc(layout.frame_probes, sizeof(*client->uses));
	client->list = calloc(layout.frame_probes, sizeof(*client->list));
	has_memory = client->uses && client->list;
	for (int i = 0; i < layout.frames; i++) {
		client->frames[i].probed = calloc(layout.frame_probes, sizeof(struct buffer *));
		has_memory = has_memory && client->frames[i].probed;
	}
	err = has_memory ? queue_open(&client->queue, node, layout) : -ENOMEM;
	if (!err && client->spec->opens_kfd)
		err = kfd_acquire(client->queue.fd);
	if (!err)
		return 0;
	return failure_set(client->why, -err, "cannot use %s: %s", node, explain(client, err));
}

static bool is_read(const struct client *client, const struct buffer *buffer)
{
	return buffer->hot || buffer->process != client->index;
}

static void gather_uses(struct client *client)
{
	const struct state *state = client->state;

	client->use_count = client->list_count = 0;
	for (const struct group *group = state->groups; group < state->groups + state->group_count;
	     group++) {
		bool listed = state->scenario->sets[group->set].listed;

		for (int i = 0; allocation_of(client, group)->memory && i < group->count; i++) {
			struct use use = use_of(client, group, i);

			if (!use.memory->bo || (listed && !is_read(client, use.buffer)))
				continue;
			client->uses[client->use_count++] = use;
			if (listed)
				client->list[client->list_count++].bo_handle = use.memory->handle;
		}
	}
	client->generation++;
	client->stale = false;
}

static void write_by_cpu(struct client *client, const struct group *group)
{
	struct allocation *allocation = allocation_of(client, group);
	int left = client->state->scenario->sets[group->set].cpu_writes;

	for (int tried = 0; left && tried < group->count; tried++) {
		struct use use = use_of(client, group, allocation->next_cpu_write);

		allocation->next_cpu_write = (allocation->next_cpu_write + 1) % group->count;
		if (use.memory->bo && use.buffer->hot && use.buffer->importer == NONE) {
			contents_mark_by_cpu(use);
			left--;
		}
	}
}

static int prepare(struct client *client, uint64_t now)
{
	const struct state *state = client->state;
	bool budget_due = now >= client->next_budget;
	int err = 0;

	if (budget_due)
		client->next_budget = now + BUDGET_PERIOD;
	for (int i = 0; i < state->group_count && !err; i++) {
		const struct group *group = &state->groups[i];

		if (!client->allocations[i].wanted)
			continue;
		if (budget_due && state->scenario->sets[group->set].follows_budget)
			err = allocation_follow_budget(client, group);
		err = err ?: allocation_advance(client, group, now);
		write_by_cpu(client, group);
	}
	if (client->stale)
		gather_uses(client);
	return err;
}

/* Maps @use at a new address, which this frame then reads through. */
static int map_new_range(struct client *client, struct use use, struct use *through)
{
	struct memory *slot = &client->aliases[client->alias_count++ % ALIASES];
	struct memory oldest = *slot;
	int err = memory_alias(&client->queue, slot, use.memory, ALIAS_DISTANCE);

	if (!err && oldest.bo)
		err = memory_unmap(&client->queue, &oldest);
	*through = (struct use){ use.buffer, slot };
	return err ? client_fail(client, err, "map a new range") : 0;
}

static int queue_checks(struct client *client, struct frame *frame, uint64_t now)
{
	uint64_t frames = client->process->frames;
	struct use sample, alias = { 0 };

	frame->samples[0].buffer = frame->samples[1].buffer = NULL;
	if (!client->use_count)
		return 0;

	sample = client->uses[frames % client->use_count];
	if (client->spec->map_every && now >= client->next_alias) {
		int err = map_new_range(client, sample, &alias);

		if (err)
			return err;
		client->next_alias = now + client->spec->map_every;
	}
	if (!client->state->scenario->check_every)
		return 0;

	/* Two processes would race for the mark of a shared buffer. */
	if (sample.buffer->hot && sample.buffer->importer == NONE &&
	    !is_marked_by_cpu_alone(client, sample.buffer) && frames / client->use_count % 2)
		contents_queue_mark(client, sample);
	frame->samples[0] = contents_queue_sample(client, sample, SLOT_SAMPLE);
	if (alias.buffer)
		frame->samples[1] = contents_queue_sample(client, alias, SLOT_ALIAS);
	return 0;
}

static void queue_places(struct client *client, struct frame *frame)
{
	for (int i = 0; frame->generation != client->generation && i < client->use_count; i++) {
		client->queue.batch->probe_addresses[i] = client->uses[i].memory->address;
		frame->probed[i] = client->uses[i].buffer;
	}
	frame->generation = client->generation;
	frame->probed_count = client->use_count;
	if (client->use_count)
		queue_probe(&client->queue, client->use_count);
}

static void queue_load(struct client *client)
{
	struct batch *batch = client->queue.batch;

	queue_work(&client->queue, client->process->gpu_time);
	for (const struct use *use = client->uses; use < client->uses + client->use_count; use++)
		if (is_read(client, use->buffer))
			batch->dwords += reads_emit(client->state->reader,
						    batch->commands + batch->dwords,
						    use->memory->address, use->buffer->size,
						    buffer_bytes_read(client->state, use->buffer));
	batch->dwords += reads_finish(client->state->reader, batch->commands + batch->dwords);
}

/* The last frame waited for any earlier move, so this one can wait only for those since. */
static int submit(struct client *client)
{
	uint64_t before = query_bytes(client->queue.fd, AMDGPU_INFO_NUM_BYTES_MOVED);
	int err = queue_submit(&client->queue, client->list, client->list_count);
	uint64_t after = query_bytes(client->queue.fd, AMDGPU_INFO_NUM_BYTES_MOVED);

	if (process_is_steady(client->process))
		client->state->stall =
			max_u64(client->state->stall, excess(after, client->moved_before));
	client->moved_before = before;
	client->process->submit_ns += client->queue.submit_ns;
	client->process->timed++;
	return err;
}

int frame_submit(struct client *client)
{
	int slot = client->process->frames % client->spec->in_flight;
	struct frame *frame = &client->frames[slot];
	uint64_t now = now_ns();
	int err = prepare(client, now);

	if (err)
		return err;
	/* Its last frame has completed, so this does not wait. */
	queue_begin(&client->queue, &client->queue.frames[slot]);
	err = queue_checks(client, frame, now);
	if (err)
		return err;
	queue_places(client, frame);
	if (client->spec->has_load)
		queue_load(client);

	frame->submitted_at = now_ns();
	err = submit(client);
	if (err)
		return client_fail(client, err, "submit a frame");
	client->process->frames++;
	return 0;
}

static void record_places(struct client *client, const struct frame *frame, const uint8_t *places)
{
	for (int i = 0; i < frame->probed_count && places[i] != SOFTGPU_PLACE_UNKNOWN; i++) {
		struct buffer *buffer = frame->probed[i];

		if (places[i] == SOFTGPU_PLACE_UNMAPPED && !client->process->data_errors++)
			failure_set(&client->process->first_error, 0,
				    "buffer %td is missing from the page tables of a frame",
				    buffer - client->state->buffers);
		if (buffer->created_at > frame->submitted_at)
			continue;
		buffer->in_vram = softgpu_place_is_vram(places[i]);
		buffer->probed_at = frame->submitted_at;
	}
}

/* After a pause, a frame that comes within the period is as good as any other. */
static void record_time(struct client *client)
{
	struct process *process = client->process;
	uint64_t now = now_ns();
	uint64_t time = now - atomic_exchange(&process->frame_began, now);

	frame_log_add(client->state->frame_log, process->client, now,
		      client->resuming ? max_u64(time, process->period) : time);
	client->resuming = false;
}

int frame_complete(struct client *client, uint64_t deadline)
{
	int slot = client->completed % client->spec->in_flight;
	const struct frame *frame = &client->frames[slot];
	struct batch *batch = &client->queue.frames[slot];
	int err = queue_wait_until(&client->queue, batch, deadline);

	if (err)
		return err == -EBUSY ? err : client_fail(client, err, "submit a frame");
	record_time(client);
	client->completed++;

	for (int i = 0; i < 2; i++)
		if (frame->samples[i].buffer)
			contents_judge_sample(client, batch, frame->samples[i]);
	record_places(client, frame, batch->probe_results);
	return client->display.group && client->display.group->count > 1 ? display_flip(client) : 0;
}
