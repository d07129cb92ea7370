// SPDX-License-Identifier: GPL-2.0-only
/*
 * The counters and the placements cannot be read in one instant, and freed buffers linger a little.
 * So a difference is an error only if it stays through every attempt.
 */
#include <inttypes.h>
#include <unistd.h>

#include "lib/clock.h"
#include "run.h"

#define ATTEMPTS 50
#define PAUSE_US 13000
#define FRESH_FRAME (200 * NSEC_PER_MSEC)

struct sums {
	uint64_t resident[MAX_PROCESSES], evicted[MAX_PROCESSES];
	uint64_t all_evicted;
};

static void add(struct sums *sums, int process, enum place place, uint64_t size)
{
	if (place == PLACE_VRAM) {
		sums->resident[process] += size;
	} else if (place == PLACE_SYSTEM) {
		sums->evicted[process] += size;
		sums->all_evicted += size;
	}
}

/* By the list alone, since libhsakmt adds buffers of its own to the scenario's. */
static void add_rocm(const struct run *run, struct sums *sums, int process)
{
	for (size_t i = 0; i < run->placements.count; i++) {
		const struct placement_entry *entry = &run->placements.entries[i];

		if (entry->pid == run->state->processes[process].pid && entry->cleared)
			add(sums, process, entry->place, entry->size);
	}
}

static bool add_up(const struct run *run, struct sums *sums, struct failure *difference)
{
	const struct state *state = run->state;

	for (int i = 0; i < state->buffer_count; i++) {
		const struct buffer *buffer = &state->buffers[i];
		enum place place;

		if (!buffer_wants_vram(state, buffer))
			continue;
		place = placements_find(&run->placements, state, buffer);
		if (place == PLACE_UNKNOWN) {
			failure_set(difference, 0, "buffer %d is always locked", i);
			return false;
		}
		if (place == PLACE_NOWHERE && buffer->probed_at + FRESH_FRAME > now_ns()) {
			failure_set(difference, 0, "frames use buffer %d, which has no memory", i);
			return false;
		}
		if (process_client(state, buffer->process)->ring != RING_ROCM)
			add(sums, buffer_holder(state, buffer), place, buffer->size);
	}
	for (int i = 0; i < state->process_count; i++)
		if (process_client(state, i)->ring == RING_ROCM)
			add_rocm(run, sums, i);
	return true;
}

static bool agrees(const char *whose, const char *what, uint64_t counter, uint64_t sum,
		   struct failure *difference)
{
	if (counter != sum)
		failure_set(difference, 0,
			    "the kernel counts %" PRIu64
			    " %s bytes for %s; its buffers make %" PRIu64,
			    counter, what, whose, sum);
	return counter == sum;
}

/* Returns 1 if all figures agree, 0 if not, or an error. */
static int compare(struct run *run, struct failure *difference, struct failure *why)
{
	const struct state *state = run->state;
	struct drm_amdgpu_info_vram_budget answer;
	struct sums sums = { 0 };

	if (placements_read(&run->placements, &run->device, state) ||
	    !add_up(run, &sums, difference))
		return 0;
	if (!run->placements.other_clients &&
	    !agrees("the device", "evicted", device_evicted(&run->device), sums.all_evicted,
		    difference))
		return 0;

	for (int i = 0; i < state->process_count; i++) {
		const char *name = process_client(state, i)->name;
		int err;

		if (!process_is_running(&state->processes[i]))
			continue;
		err = pool_ask_budget(&run->pool, i, &answer, why);
		if (err)
			return err;
		if (!agrees(name, "resident", answer.resident, sums.resident[i], difference) ||
		    !agrees(name, "evicted", answer.evicted, sums.evicted[i], difference))
			return 0;
	}
	return 1;
}

int audit(struct run *run, const char *when, struct failure *why)
{
	struct failure difference = { "debugfs cannot be read" };

	if (run->device.policy == POLICY_ABSENT || !run->sees_places)
		return 0;
	run->audits++;
	for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
		int ret = compare(run, &difference, why);

		if (ret)
			return ret < 0 ? ret : 0;
		usleep(PAUSE_US);
	}
	if (!run->counter_errors++)
		failure_set(&run->first_counter_error, 0, "after %s, %s", when, difference.text);
	return 0;
}
