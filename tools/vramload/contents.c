// SPDX-License-Identifier: GPL-2.0-only
/*
 * The GPU stamps each page with 8 bytes that name the buffer and the page, so a lost, stale or
 * swapped page shows. Frames also keep rewriting a mark at the start of their buffers, so a write
 * that is lost during a move shows too.
 */
#include <inttypes.h>

#include "client.h"
#include "random.h"

struct stamp {
	uint64_t offset;
	uint64_t value;
};

static uint64_t stamp_count(const struct client *client, const struct buffer *buffer)
{
	uint64_t stride = client->world->scenario->check_every;

	return stride ? (buffer->size + stride - 1) / stride : 0;
}

static struct stamp stamp_at(const struct client *client, const struct buffer *buffer, uint64_t n)
{
	uint64_t page = n * client->world->scenario->check_every;
	uint64_t name = (uint64_t)(buffer - client->world->buffers + 1) << 32 | page / PAGE_BYTES;
	uint64_t words = PAGE_BYTES / sizeof(uint64_t);

	/* Anywhere in the page but its first word, which may be the mark. */
	return (struct stamp){ page + (1 + scramble(name) % (words - 1)) * sizeof(uint64_t), name };
}

static void judge(struct client *client, struct use use, struct stamp expected, int slot)
{
	uint64_t found = client->queue.readings[slot];

	if (found == expected.value || client->process->data_errors++)
		return;
	failure_set(&client->process->first_error, 0,
		    "buffer %td of %s.%s holds %#" PRIx64 " at offset %#" PRIx64 ", not %#" PRIx64,
		    use.buffer - client->world->buffers,
		    process_client(client->world, use.buffer->process)->name,
		    buffer_set(client->world, use.buffer)->name, found, expected.offset,
		    expected.value);
}

static int run_with(struct client *client, struct use use)
{
	struct drm_amdgpu_bo_list_entry entry = { .bo_handle = use.memory->handle };
	bool listed = buffer_set(client->world, use.buffer)->listed;
	int err = queue_submit(&client->queue, &entry, listed) ?: queue_wait(&client->queue);

	return err ? client_fail(client, err, "submit") : 0;
}

int contents_write(struct client *client, struct use use)
{
	uint64_t count = stamp_count(client, use.buffer);
	int err = 0;

	use.buffer->mark = 0;
	for (uint64_t first = 0; first < count && !err; first += QUEUE_PACKETS - 1) {
		if (!first)
			contents_queue_mark(client, use);
		for (uint64_t n = first; n < min_u64(count, first + QUEUE_PACKETS - 1); n++) {
			struct stamp stamp = stamp_at(client, use.buffer, n);

			queue_write(&client->queue, use.memory->address + stamp.offset,
				    stamp.value);
		}
		err = run_with(client, use);
	}
	return err;
}

int contents_check(struct client *client, struct use use)
{
	const int batch = QUEUE_PACKETS - 1;
	uint64_t count = stamp_count(client, use.buffer);

	for (uint64_t first = 0; first < count; first += batch) {
		int slots = min_u64(count - first, batch);
		int err;

		for (int i = 0; i < slots; i++)
			queue_read(&client->queue,
				   use.memory->address +
					   stamp_at(client, use.buffer, first + i).offset,
				   i);
		queue_read(&client->queue, use.memory->address, batch);
		err = run_with(client, use);
		if (err)
			return err;
		for (int i = 0; i < slots; i++)
			judge(client, use, stamp_at(client, use.buffer, first + i), i);
		if (!first)
			judge(client, use, (struct stamp){ 0, use.buffer->mark }, batch);
	}
	return 0;
}

static struct stamp sampled_stamp(const struct client *client, struct use use)
{
	uint64_t stride = client->world->scenario->check_every;

	/* An alias maps only the first page. */
	return stamp_at(client, use.buffer,
			scramble(client->process->frames) %
				((use.memory->size + stride - 1) / stride));
}

void contents_queue_sample(struct client *client, struct use use, int slot)
{
	queue_read(&client->queue, use.memory->address + sampled_stamp(client, use).offset, slot);
	queue_read(&client->queue, use.memory->address, slot + 1);
}

void contents_judge_sample(struct client *client, struct use use, int slot)
{
	judge(client, use, sampled_stamp(client, use), slot);
	judge(client, use, (struct stamp){ 0, use.buffer->mark }, slot + 1);
}

void contents_queue_mark(struct client *client, struct use use)
{
	queue_write(&client->queue, use.memory->address, ++use.buffer->mark);
}

void contents_mark_by_cpu(struct use use)
{
	*(volatile uint64_t *)use.memory->cpu = ++use.buffer->mark;
}
