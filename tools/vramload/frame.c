// SPDX-License-Identifier: GPL-2.0-only
/*
 * A frame is one submission. It lists the hot buffers that need listing, asks where everything
 * that it could touch lies, and checks and marks one hot buffer in turn. It does not read them
 * all: what that would cost is modelled from their places.
 */
#include "client.h"
#include "clock.h"
#include "lab/softgpu/probe.h"
#include "query.h"

#define BUDGET_PERIOD (250 * NSEC_PER_MSEC)
/* Farther than one page table reaches. */
#define ALIAS_DISTANCE (128 * MIB)

enum {
	SLOT_SAMPLE = 0,
	SLOT_ALIAS = 2
};

static bool is_read(const struct client *client, const struct buffer *buffer)
{
	return buffer->hot || buffer->process != client->index;
}

static void gather_uses(struct client *client)
{
	const struct world *world = client->world;

	client->use_count = client->list_count = 0;
	for (const struct group *group = world->groups; group < world->groups + world->group_count;
	     group++) {
		bool listed = world->scenario->sets[group->set].listed;

		for (int i = 0; holding_of(client, group)->memory && i < group->count; i++) {
			struct use use = use_of(client, group, i);

			if (!use.memory->bo || (listed && !is_read(client, use.buffer)))
				continue;
			client->queue.probe_addresses[client->use_count] = use.memory->address;
			client->uses[client->use_count++] = use;
			if (listed)
				client->list[client->list_count++].bo_handle = use.memory->handle;
		}
	}
	client->stale = false;
}

static void write_by_cpu(struct client *client, const struct group *group)
{
	struct holding *holding = holding_of(client, group);
	int left = client->world->scenario->sets[group->set].cpu_writes;

	for (int tried = 0; left && tried < group->count; tried++) {
		struct use use = use_of(client, group, holding->next_cpu_write);

		holding->next_cpu_write = (holding->next_cpu_write + 1) % group->count;
		if (use.memory->bo && use.buffer->hot && use.buffer->importer == NONE) {
			contents_mark_by_cpu(use);
			left--;
		}
	}
}

static int prepare(struct client *client, uint64_t now)
{
	const struct world *world = client->world;
	bool budget_due = now >= client->next_budget;
	int err = 0;

	if (budget_due)
		client->next_budget = now + BUDGET_PERIOD;
	for (int i = 0; i < world->group_count && !err; i++) {
		const struct group *group = &world->groups[i];

		if (!client->holdings[i].wanted)
			continue;
		if (budget_due && world->scenario->sets[group->set].follows_budget)
			err = holding_follow_budget(client, group);
		err = err ?: holding_advance(client, group, now);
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

static void record_places(struct client *client, uint64_t now)
{
	for (int i = 0; i < client->use_count; i++) {
		uint8_t place = client->queue.probe_results[i];

		if (place == SOFTGPU_PLACE_UNKNOWN)
			return;
		if (place == SOFTGPU_PLACE_UNMAPPED && !client->process->data_errors++)
			failure_set(&client->process->first_error, 0,
				    "buffer %td is missing from the page tables of a frame",
				    client->uses[i].buffer - client->world->buffers);
		client->uses[i].buffer->in_vram = softgpu_place_is_vram(place);
		client->uses[i].buffer->probed_at = now;
	}
}

/* The last frame waited for any earlier move, so this one can wait only for those since. */
static int submit(struct client *client)
{
	uint64_t before = query_bytes(client->queue.fd, AMDGPU_INFO_NUM_BYTES_MOVED);
	int err = queue_submit(&client->queue, client->list, client->list_count);
	uint64_t after = query_bytes(client->queue.fd, AMDGPU_INFO_NUM_BYTES_MOVED);

	if (process_is_steady(client->process))
		client->world->stall =
			max_u64(client->world->stall, excess(after, client->moved_before));
	client->moved_before = before;
	client->process->submit_ns += client->queue.submit_ns;
	client->process->timed++;
	return err ?: queue_wait(&client->queue);
}

int frame_play(struct client *client)
{
	const struct scenario *scenario = client->world->scenario;
	uint64_t map_every = process_client(client->world, client->index)->map_every;
	struct use sample = { NULL }, alias = { NULL };
	uint64_t now = now_ns();
	int err = prepare(client, now);

	if (!err && client->use_count)
		sample = client->uses[client->process->frames % client->use_count];
	if (sample.buffer && map_every && now >= client->next_alias) {
		client->next_alias = now + map_every;
		err = map_new_range(client, sample, &alias);
	}
	if (err)
		return err;
	if (!scenario->check_every)
		sample.buffer = alias.buffer = NULL;

	/* Two processes would race for the mark of a shared buffer. */
	if (sample.buffer && sample.buffer->hot && sample.buffer->importer == NONE &&
	    client->process->frames / client->use_count % 2)
		contents_queue_mark(client, sample);
	if (sample.buffer)
		contents_queue_sample(client, sample, SLOT_SAMPLE);
	if (alias.buffer)
		contents_queue_sample(client, alias, SLOT_ALIAS);
	if (client->use_count)
		queue_probe(&client->queue, client->use_count);
	now = now_ns();
	err = submit(client);
	if (err)
		return client_fail(client, err, "submit a frame");

	if (sample.buffer)
		contents_judge_sample(client, sample, SLOT_SAMPLE);
	if (alias.buffer)
		contents_judge_sample(client, alias, SLOT_ALIAS);
	record_places(client, now);
	client->process->frames++;
	return client->display.group && client->display.group->count > 1 ? display_flip(client) : 0;
}
