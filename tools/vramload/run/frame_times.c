// SPDX-License-Identifier: GPL-2.0-only
/* Each client's frame times in a phase, its ideal, and the verdicts on them. */
#include "vramload/reference/ideal_frame.h"
#include "run.h"

static int first_active(const struct state *state, int client)
{
	for (int i = 0; i < state->process_count; i++)
		if (state->processes[i].client == client &&
		    state->processes[i].state == PROCESS_ACTIVE)
			return i;
	return NONE;
}

void frame_times_sample(struct run *run, struct phase_result *result, uint64_t duration)
{
	for (int i = 0; *run->device.timed_card && i < run->scenario->client_count; i++) {
		int process = first_active(run->state, i);
		double frame;

		if (process == NONE || !run->scenario->clients[i].has_load)
			continue;
		frame = ideal_frame(run->state, process, run->fair.capacity, run->card);
		if (frame) {
			result->clients[i].ideal_frames += duration / frame;
			result->clients[i].ideal_ns += duration;
		}
	}
}

uint64_t frame_times_ideal(const struct client_result *client)
{
	return client->ideal_frames ? (uint64_t)(client->ideal_ns / client->ideal_frames + 0.5) :
				      TIME_UNKNOWN;
}

/* A frame that has not completed yet can already be the worst. */
static struct frame_stats stats_of(const struct state *state, struct frame_window window)
{
	struct frame_stats stats = frame_log_stats(state->frame_log, window);

	for (int i = 0; i < state->process_count; i++) {
		const struct process *process = &state->processes[i];
		uint64_t began = process->frame_began;

		if (process->client == window.client && process_is_running(process) && began)
			stats.worst = max_u64(stats.worst, excess(window.to, began));
	}
	return stats;
}

static void judge(const struct run *run, const struct phase_result *result, struct verdict *verdict)
{
	const struct expectation *e = verdict->expectation;
	uint64_t ideal = frame_times_ideal(&result->clients[e->target.client]);
	uint64_t from = e->from ? result->acted_at + e->from : result->opened_at;
	struct frame_stats stats = stats_of(
		run->state, (struct frame_window){ e->target.client, from, result->closed_at });
	uint64_t found = e->metric == METRIC_MEAN_FRAME ? stats.mean :
			 e->metric == METRIC_P99_FRAME	? stats.p99 :
							  stats.worst;

	if (e->value.relative && ideal == TIME_UNKNOWN) {
		failure_set(&verdict->detail, 0,
			    "only a client with load has an ideal, and only in the timed lab");
		verdict_set(verdict, TIME_UNKNOWN, TIME_UNKNOWN);
	} else {
		verdict_set(verdict, size_resolve(e->value, ideal), found);
	}
}

void frame_times_close(struct run *run, const struct phase *phase, struct phase_result *result)
{
	for (int i = 0; i < run->scenario->client_count; i++)
		result->clients[i].frame_stats =
			stats_of(run->state,
				 (struct frame_window){ i, result->opened_at, result->closed_at });
	for (int i = 0; i < phase->expectation_count; i++)
		if (metric_info[phase->expectations[i].metric].fold == FOLD_FRAMES)
			judge(run, result, &result->verdicts[i]);
}
