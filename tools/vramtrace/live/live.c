// SPDX-License-Identifier: GPL-2.0-only
#include "live.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>

#include "lib/clock.h"
#include "map_walk.h"

#include <vramtrace.skel.h>

/* A flood must not keep ticks and signals waiting for ever. */
#define DRAIN_MAX (1 << 20)

uint64_t live_now(const struct live *live)
{
	return clock_ns(CLOCK_BOOTTIME) - live->start;
}

int live_fd(const struct live *live)
{
	return ring_buffer__epoll_fd(live->ring);
}

static int feed(struct live *live, struct event *event, const char *text)
{
	/* CPUs may reach the ring in another order than they read the clock. */
	event->time = live->latest = MAX(live->latest, event->time);
	/* A suspend can make anything last that long. */
	if ((event->kind == EVENT_JOB || event->kind == EVENT_DELAY) &&
	    MAX(event->value, event->bytes) > SPAN_MAX)
		return 0;
	if (event->flags & FLAG_COPIED)
		live->copied[event->device] += event->bytes;
	return pipeline_feed(live->pipeline, event, text);
}

int live_yield(struct live *live, struct event event, const char *text)
{
	event.time = live->stamp;
	return feed(live, &event, text);
}

static int feed_process(struct live *live, struct event *event, const char comm[COMM_SIZE])
{
	char name[COMM_SIZE + 1] = "";

	memcpy(name, comm, COMM_SIZE);
	live->stamp = event->time;
	return sampler_meet(live, event) ?: feed(live, event, name) ?: sample_program(live, event);
}

static int take_record(void *context, void *data, size_t size)
{
	const struct process_record *record = data;
	struct event event = *(const struct event *)data;
	struct live *live = context;

	event.time -= MIN(event.time, live->start);
	if (event.kind == EVENT_PROCESS && size >= sizeof(*record))
		live->status = feed_process(live, &event, record->comm);
	else
		live->status = feed(live, &event, NULL);
	return live->status || ++live->drained == DRAIN_MAX ? -EINTR : 0;
}

int live_drain(struct live *live)
{
	uint64_t began = live_now(live);

	live->drained = 0;
	live->status = 0;
	ring_buffer__consume(live->ring);
	live->stamp = began;
	return live->status;
}

static int announce_process(void *context, const void *key, const void *value)
{
	const struct traced_process *process = value;
	struct live *live = context;
	struct event event = {
		.time = live->stamp,
		.kind = EVENT_PROCESS,
		.owner = *(const __u64 *)key,
		.id = process->cgroup,
	};

	return feed_process(live, &event, process->comm);
}

static int announce_buffer(void *context, const void *key, const void *value)
{
	const struct traced_buffer *buffer = value;
	struct event event = {
		.kind = EVENT_BUFFER,
		.id = buffer->id,
		.owner = buffer->owner,
		.bytes = buffer->size,
		.device = buffer->device,
		.to = buffer->place,
		.wanted = buffer->wanted,
		.flags = buffer->flags | (buffer->is_rocm ? FLAG_ROCM : 0),
		.priority = buffer->priority,
	};

	/* One that is still being created has no number yet, and its first move will announce it. */
	return buffer->is_new ? 0 : live_yield(context, event, NULL);
}

/* The maps are right even when events were lost. Whatever changes meanwhile follows in the ring. */
static int synchronise(struct live *live)
{
	const struct vramtrace_bpf *bpf = live->probes.bpf;
	struct failure *why = live->pipeline->why;

	return live_yield(live, (struct event){ .kind = EVENT_SYNC_BEGIN }, NULL)     ?:
		       map_for_each(bpf->maps.processes, announce_process, live, why) ?:
		       map_for_each(bpf->maps.buffers, announce_buffer, live, why)    ?:
		       live_yield(live, (struct event){ .kind = EVENT_SYNC_END }, NULL);
}

int live_sample(struct live *live)
{
	uint64_t lost = live->losses.events;
	int err = live_drain(live) ?: losses_collect(live);

	if (!err && live->losses.events != lost)
		err = live_drain(live) ?: synchronise(live);
	return err ?: sampler_sample(live);
}

int live_open(struct live *live, uint64_t ring_size, struct failure *why)
{
	int err = probes_attach(&live->probes, ring_size ?: RING_SIZE_DEFAULT, why);

	if (err)
		return err;
	live->ring =
		ring_buffer__new(bpf_map__fd(live->probes.bpf->maps.ring), take_record, live, NULL);
	if (!live->ring)
		return failure_set(why, errno, "cannot map the ring buffer: %s", strerror(errno));
	sampler_open(&live->sampler, live->probes.patched);

	live->start = clock_ns(CLOCK_BOOTTIME);
	live->started = clock_ns(CLOCK_REALTIME);
	live->probes.bpf->bss->tracing = true;
	return probes_scan(&live->probes, why);
}

int live_start(struct live *live, const struct pipeline *pipeline)
{
	live->pipeline = pipeline;
	return sampler_sample_cards(live) ?:
		       live_drain(live)	  ?:
		       synchronise(live)  ?:
					    live_sample(live);
}

int live_stop(struct live *live)
{
	struct vramtrace_bpf *bpf = live->probes.bpf;
	LIBBPF_OPTS(bpf_test_run_opts, once);

	bpf_prog_test_run_opts(bpf_program__fd(bpf->progs.read_counters), &once);
	bpf->bss->tracing = false;
	live->sampler.next_survey = live->sampler.next_listing = 0;
	return live_sample(live) ?: losses_settle(live);
}

void live_close(struct live *live)
{
	ring_buffer__free(live->ring);
	probes_detach(&live->probes);
	sampler_close(&live->sampler);
}
