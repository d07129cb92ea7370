// SPDX-License-Identifier: GPL-2.0-only
#include "losses.h"

#include <bpf/libbpf.h>
#include <string.h>

#include "live.h"
#include "map_walk.h"

#include <vramtrace.skel.h>

/* The map only grows, so that no sum is ever reset under a running program. */
static struct lost_sum *yielded_of(struct losses *losses, const struct lost_key *key)
{
	unsigned int at = 0;

	while (at < losses->count && memcmp(&losses->sums[at].key, key, sizeof(*key)) != 0)
		at++;
	if (at == losses->count)
		losses->sums[losses->count++].key = *key;
	return &losses->sums[at].yielded;
}

static int yield_sum(void *context, const void *map_key, const void *value)
{
	const struct lost_sum *per_cpu = value;
	const struct lost_key *key = map_key;
	struct live *live = context;
	struct lost_sum *yielded = yielded_of(&live->losses, key), sum = {};
	struct event event = {
		.kind = EVENT_LOST,
		.owner = key->owner,
		.actor = key->actor,
		.device = key->device,
		.from = key->from,
		.to = key->to,
		.cause = key->cause,
		.flags = key->flags,
	};

	for (int cpu = libbpf_num_possible_cpus(); cpu-- > 0;) {
		sum.events += per_cpu[cpu].events;
		sum.bytes += per_cpu[cpu].bytes;
	}
	event.value = sum.events - yielded->events;
	event.bytes = sum.bytes - yielded->bytes;
	*yielded = sum;
	live->losses.events += event.value;
	return event.value || event.bytes ? live_yield(live, event, NULL) : 0;
}

int losses_collect(struct live *live)
{
	const struct vramtrace_bpf *bpf = live->probes.bpf;
	uint64_t unseen = bpf->bss->untraced + probes_missed(&live->probes);
	uint64_t overflowed = bpf->bss->lost_total;
	struct losses *losses = &live->losses;
	int err = 0;

	if (overflowed != losses->overflowed) {
		losses->overflowed = overflowed;
		err = map_for_each(bpf->maps.lost, yield_sum, live, live->pipeline->why);
	}
	if (!err && unseen > losses->unseen) {
		struct event event = { .kind = EVENT_LOST, .value = unseen - losses->unseen };

		losses->unseen = unseen;
		losses->events += event.value;
		err = live_yield(live, event, NULL);
	}
	return err;
}

int losses_settle(struct live *live)
{
	const struct traced_device *devices = live->probes.bpf->bss->devices;
	int err = 0;

	for (int i = 0; live->losses.unseen && i < TRACED_DEVICES_MAX && !err; i++) {
		struct event event = {
			.kind = EVENT_LOST,
			.owner = PROCESS_UNKNOWN,
			.actor = PROCESS_UNKNOWN,
			.bytes = devices[i].last - devices[i].first - live->copied[i],
			.device = i,
			.from = PLACE_UNKNOWN,
			.to = PLACE_UNKNOWN,
			.cause = CAUSE_UNKNOWN,
			.flags = FLAG_COPIED,
		};

		if (devices[i].last > devices[i].first + live->copied[i])
			err = live_yield(live, event, NULL);
	}
	return err;
}
