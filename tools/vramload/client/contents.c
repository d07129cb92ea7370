// SPDX-License-Identifier: GPL-2.0-only
/*
 * The GPU stamps each page with 8 bytes that name the buffer and the page, so a lost, stale or
 * swapped page shows. Frames also keep rewriting a mark at the start of their buffers, so a write
 * that is lost during a move shows too.
 */
#include <inttypes.h>

#include "client.h"
#include "lib/random.h"

struct stamp {
	uint64_t offset;
	uint64_t value;
};

static uint64_t stamp_count(const struct client *client, const struct buffer *buffer)
{
	uint64_t stride = client->state->scenario->check_every;

	return stride ? (buffer->size + stride - 1) / stride : 0;
}

static struct stamp stamp_at(const struct client *client, const struct buffer *buffer, uint64_t n)
{
	uint64_t page = n * client->state->scenario->check_every;
	uint64_t name = (uint64_t)(buffer - client->state->buffers + 1) << 32 | page / PAGE_BYTES;
	uint64_t words = PAGE_BYTES / sizeof(uint64_t);

	/* Anywhere in the page but its first word, which may be the mark. */
	return (struct stamp){ page + (1 + scramble(name) % (words - 1)) * sizeof(uint64_t), name };
}

static void judge(struct client *client, const struct buffer *buffer, struct stamp expected,
		  uint64_t found)
{
	/* The kernel clears the new memory of a buffer that it has discarded. */
	if (!found && buffer_is_discardable(client->state, buffer))
		return;
	if (found == expected.value || client->process->data_errors++)
		return;
	failure_set(&client->process->first_error, 0,
		    "buffer %td of %s.%s holds %#" PRIx64 " at offset %#" PRIx64 ", not %#" PRIx64,
		    buffer - client->state->buffers,
		    process_client(client->state, buffer->process)->name,
		    buffer_set(client->state, buffer)->name, found, expected.offset,
		    expected.value);
}

static int begin(struct client *client)
{
	int err = queue_begin(&client->queue, &client->queue.general);

	return err ? client_fail(client, err, "submit") : 0;
}

static int submit_with(struct client *client, struct use use, bool wait)
{
	struct drm_amdgpu_bo_list_entry entry = { .bo_handle = use.memory->handle };
	bool listed = buffer_set(client->state, use.buffer)->listed;
	int err = queue_submit(&client->queue, &entry, listed);

	if (!err && wait)
		err = queue_wait(&client->queue);
	return err ? client_fail(client, err, "submit") : 0;
}

int contents_write(struct client *client, struct use use)
{
	/* A program that streams does not let its frames run dry for an upload. */
	bool wait = !frames_in_flight(client) || is_marked_by_cpu_alone(client, use.buffer);
	uint64_t count = stamp_count(client, use.buffer);
	int err = 0;

	use.buffer->mark = 0;
	for (uint64_t first = 0; first < count && !err; first += QUEUE_PACKETS - 1) {
		err = begin(client);
		if (err)
			return err;
		if (!first)
			contents_queue_mark(client, use);
		for (uint64_t n = first; n < min_u64(count, first + QUEUE_PACKETS - 1); n++) {
			struct stamp stamp = stamp_at(client, use.buffer, n);

			queue_write(&client->queue, use.memory->address + stamp.offset,
				    stamp.value);
		}
		err = submit_with(client, use, wait);
	}
	return err;
}

int contents_check(struct client *client, struct use use)
{
	const uint64_t *readings = client->queue.general.readings;
	const int batch = QUEUE_PACKETS - 1;
	uint64_t count = stamp_count(client, use.buffer);

	for (uint64_t first = 0; first < count; first += batch) {
		int slots = min_u64(count - first, batch);
		int err = begin(client);

		if (err)
			return err;
		for (int i = 0; i < slots; i++)
			queue_read(&client->queue,
				   use.memory->address +
					   stamp_at(client, use.buffer, first + i).offset,
				   i);
		queue_read(&client->queue, use.memory->address, batch);
		err = submit_with(client, use, true);
		if (err)
			return err;
		for (int i = 0; i < slots; i++)
			judge(client, use.buffer, stamp_at(client, use.buffer, first + i),
			      readings[i]);
		if (!first)
			judge(client, use.buffer, (struct stamp){ 0, use.buffer->mark },
			      readings[batch]);
	}
	return 0;
}

static struct stamp sampled_stamp(const struct client *client, struct use use)
{
	uint64_t stride = client->state->scenario->check_every;

	/* An alias maps only the first page. */
	return stamp_at(client, use.buffer,
			scramble(client->process->frames) %
				((use.memory->size + stride - 1) / stride));
}

struct sample contents_queue_sample(struct client *client, struct use use, int slot)
{
	struct stamp stamp = sampled_stamp(client, use);
	struct sample sample = {
		.buffer = use.buffer,
		.slot = slot,
		.offset = stamp.offset,
		.stamp = stamp.value,
		.mark = use.buffer->mark,
		.reads_mark = !is_marked_by_cpu_alone(client, use.buffer),
	};

	queue_read(&client->queue, use.memory->address + stamp.offset, slot);
	if (sample.reads_mark)
		queue_read(&client->queue, use.memory->address, slot + 1);
	return sample;
}

void contents_judge_sample(struct client *client, const struct batch *batch, struct sample sample)
{
	judge(client, sample.buffer, (struct stamp){ sample.offset, sample.stamp },
	      batch->readings[sample.slot]);
	if (sample.reads_mark)
		judge(client, sample.buffer, (struct stamp){ 0, sample.mark },
		      batch->readings[sample.slot + 1]);
}

void contents_queue_mark(struct client *client, struct use use)
{
	queue_write(&client->queue, use.memory->address, ++use.buffer->mark);
}

void contents_mark_by_cpu(struct use use)
{
	*(volatile uint64_t *)use.memory->cpu = ++use.buffer->mark;
}
