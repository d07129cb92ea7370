// SPDX-License-Identifier: GPL-2.0-only
/* The figures that expectations speak of. Placement never comes from the counters under test. */
#include "amdgpu/kfd.h"
#include "lib/clock.h"
#include "vramload/reference/policy_rules.h"
#include "run.h"

#define FRESH_PROBE (50 * NSEC_PER_MSEC)

static void note_migration(struct buffer *buffer)
{
	if (buffer->sampled && buffer->was_in_vram != buffer->in_vram)
		buffer->migrated += buffer->size;
	buffer->was_in_vram = buffer->in_vram;
	buffer->sampled = true;
}

/* Reading the placements is slow, and tells nothing new unless something has moved. */
static bool needs_placements(const struct run *run, const struct buffer *buffer, uint64_t now)
{
	if (buffer->probed_at + max_u64(run->scenario->sample, FRESH_PROBE) > now)
		return false;
	return !buffer->sampled ||
	       max_u64(buffer->probed_at, buffer->counted_at) < run->moves_seen_at;
}

void measure_places(struct run *run)
{
	const struct state *state = run->state;
	uint64_t moved = device_moved(&run->device), now = now_ns();
	bool counted = false;

	if (!run->sees_places)
		return;
	if (moved != run->moves_seen) {
		run->moves_seen = moved;
		run->moves_seen_at = now;
	}
	for (struct buffer *b = state->buffers; b < state->buffers + state->buffer_count; b++) {
		if (!b->live)
			continue;
		if (needs_placements(run, b, now)) {
			enum place place;

			if (!counted && placements_read(&run->placements, &run->device, state))
				run->sees_places = false;
			counted = true;
			place = placements_find(&run->placements, state, b);
			if (place == PLACE_UNKNOWN)
				continue;
			b->in_vram = place == PLACE_VRAM;
			b->counted_at = now;
		}
		note_migration(b);
	}
}

static uint64_t contribution(const struct state *state, enum metric metric, const struct buffer *b)
{
	bool spilled = buffer_wants_vram(state, b) && !b->in_vram;

	switch (metric) {
	case METRIC_ALLOCATED:
		return b->live ? b->size : 0;
	case METRIC_SPILLED:
		return spilled ? b->size : 0;
	case METRIC_HOT_SPILLED:
		return spilled && buffer_reader(state, b) != NONE ? b->size : 0;
	case METRIC_MIGRATED:
		return b->migrated;
	case METRIC_DRIFT:
		return b->began_in_vram ? b->size : 0;
	default:
		return b->live && b->in_vram ? b->size : 0;
	}
}

static uint64_t sum_buffers(const struct state *state, enum metric metric, struct target target)
{
	uint64_t bytes = 0;

	for (int i = 0; i < state->buffer_count; i++)
		if (target_covers(state, target, &state->buffers[i]))
			bytes += contribution(state, metric, &state->buffers[i]);
	return bytes;
}

static uint64_t drift(const struct state *state, struct target target)
{
	uint64_t before = sum_buffers(state, METRIC_DRIFT, target);
	uint64_t now = sum_buffers(state, METRIC_RESIDENT, target);

	return max_u64(before, now) - min_u64(before, now);
}

static uint64_t sum_budgets(struct run *run, int client, struct failure *detail)
{
	struct drm_amdgpu_info_vram_budget answer;
	uint64_t bytes = 0;

	for (int i = 0; i < run->state->process_count; i++) {
		const struct process *process = &run->state->processes[i];

		if (process->client != client || !process_is_running(process))
			continue;
		if (pool_ask_budget(&run->pool, i, &answer, detail) ||
		    answer.budget == BYTES_UNKNOWN)
			return BYTES_UNKNOWN;
		bytes += answer.budget;
	}
	return bytes;
}

static uint64_t sum_stopped(const struct run *run, int client)
{
	uint64_t ns = 0, one;

	for (int i = 0; i < run->state->process_count; i++) {
		const struct process *process = &run->state->processes[i];

		if (process->client != client || !process_is_running(process))
			continue;
		if (kfd_stopped_time(run->device.fd, process->pid, &one))
			return TIME_UNKNOWN;
		ns += one;
	}
	return ns;
}

static uint64_t measure_placement(struct run *run, enum metric metric, struct target target,
				  struct failure *detail)
{
	if (!run->sees_places) {
		failure_set(detail, 0, "places come from debugfs, which cannot be read");
		return BYTES_UNKNOWN;
	}
	switch (metric) {
	case METRIC_MISRANKED:
		return policy_misranked(run->state, target.client);
	case METRIC_ENTITLED:
		return policy_entitled(run->state, target, device_free(&run->device), detail);
	case METRIC_DRIFT:
		return drift(run->state, target);
	default:
		return sum_buffers(run->state, metric, target);
	}
}

uint64_t measure(struct run *run, enum metric metric, struct target target, struct failure *detail)
{
	switch (metric) {
	case METRIC_ALLOCATED:
		return sum_buffers(run->state, metric, target);
	case METRIC_BUDGET:
	case METRIC_BUDGET_SWING:
		return sum_budgets(run, target.client, detail);
	case METRIC_CGROUP_USAGE:
		return cgroups_read(&run->cgroups, target.cgroup, "dmem.current");
	case METRIC_CGROUP_PEAK:
		return cgroups_read(&run->cgroups, target.cgroup, "dmem.peak");
	case METRIC_FREE:
		return device_free(&run->device);
	case METRIC_EVICTED:
		return device_evicted(&run->device);
	case METRIC_MOVED:
		return device_moved(&run->device);
	case METRIC_PIN_MOVED:
		return run->state->pin_moved;
	case METRIC_STALL:
		return run->state->stall;
	case METRIC_PASSES:
		return device_passes(&run->device);
	case METRIC_STOPPED:
		return sum_stopped(run, target.client);
	case METRIC_MEAN_FRAME:
	case METRIC_P99_FRAME:
	case METRIC_WORST_FRAME:
		return TIME_UNKNOWN;
	default:
		return measure_placement(run, metric, target, detail);
	}
}
