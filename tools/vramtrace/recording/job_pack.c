// SPDX-License-Identifier: GPL-2.0-only
#include "job_pack.h"

#include <string.h>

#include "lib/util.h"

/* Seven numbers of up to ten bytes. */
#define JOB_SIZE_MAX 70

bool job_pack_reset(struct job_pack *pack, uint64_t start, const void *bytes, size_t size)
{
	if (size > JOB_PACK_SIZE)
		return false;
	pack->start = start;
	pack->elapsed_us = pack->queue_count = pack->read = 0;
	pack->size = size;
	if (size)
		memcpy(pack->bytes, bytes, size);
	return true;
}

static void put(struct job_pack *pack, uint64_t number)
{
	for (; number >= 0x80; number >>= 7)
		pack->bytes[pack->size++] = number | 0x80;
	pack->bytes[pack->size++] = number;
}

static bool get(struct job_pack *pack, uint64_t *number, uint64_t most)
{
	*number = 0;
	for (unsigned int shift = 0; shift < 64 && pack->read < pack->size; shift += 7) {
		uint8_t byte = pack->bytes[pack->read++];

		*number |= (uint64_t)(byte & 0x7f) << shift;
		if (byte < 0x80)
			return *number <= most;
	}
	return false;
}

static uint64_t to_us(uint64_t ns)
{
	return (ns + NSEC_PER_USEC / 2) / NSEC_PER_USEC;
}

bool job_pack_add(struct job_pack *pack, const struct event *job)
{
	const struct job_queue queue = { job->owner, job->device, job->cause };
	uint64_t elapsed_us;
	size_t index = 0;

	if (!pack->size)
		pack->start = job->time;
	elapsed_us = (job->time - pack->start) / NSEC_PER_USEC;
	while (index < pack->queue_count &&
	       memcmp(&pack->queues[index], &queue, sizeof(queue)) != 0)
		index++;
	if (index == JOB_PACK_QUEUES || pack->size + JOB_SIZE_MAX > JOB_PACK_SIZE)
		return false;
	put(pack, index);
	if (index == pack->queue_count) {
		pack->queues[pack->queue_count++] = queue;
		put(pack, queue.owner);
		put(pack, queue.device);
		put(pack, queue.engine);
	}
	put(pack, elapsed_us - pack->elapsed_us);
	put(pack, to_us(job->value));
	put(pack, excess(to_us(job->bytes), to_us(job->value)));
	pack->elapsed_us = elapsed_us;
	return true;
}

bool job_pack_next(struct job_pack *pack, struct event *job)
{
	const uint64_t span_max = SPAN_MAX / NSEC_PER_USEC;
	uint64_t index, step, ran, queued;
	struct job_queue *queue;

	if (!get(pack, &index, min_u64(pack->queue_count, JOB_PACK_QUEUES - 1)))
		return false;
	queue = &pack->queues[index];
	if (index == pack->queue_count) {
		if (!get(pack, &queue->owner, UINT64_MAX) ||
		    !get(pack, &queue->device, UINT8_MAX) || !get(pack, &queue->engine, UINT8_MAX))
			return false;
		pack->queue_count++;
	}
	if (!get(pack, &step, TIME_MAX / NSEC_PER_USEC) || !get(pack, &ran, span_max) ||
	    !get(pack, &queued, span_max))
		return false;
	pack->elapsed_us += step;
	*job = (struct event){
		.time = pack->start + pack->elapsed_us * NSEC_PER_USEC,
		.kind = EVENT_JOB,
		.owner = queue->owner,
		.device = queue->device,
		.cause = queue->engine,
		.value = ran * NSEC_PER_USEC,
		.bytes = (ran + queued) * NSEC_PER_USEC,
	};
	return true;
}
