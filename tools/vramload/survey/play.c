// SPDX-License-Identifier: GPL-2.0-only
/* Has the runner play the survey's scenarios, and takes the figures after each phase. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "counters.h"
#include "lib/kernfile.h"
#include "lib/must.h"
#include "results.h"
#include "vramload/run/run.h"

/* The counters change one after the other, so only a difference that lasts is an error. */
#define ATTEMPTS 100
#define PAUSE_US 7000

struct playing {
	struct run run; /* first, so that after_phase() finds the rest */
	struct survey *survey;
	struct survey_run *result;
};

static void count(struct check *check, bool passed, const char *where, const struct failure *why)
{
	check->made++;
	if (!passed && !check->failed++)
		failure_set(&check->first_failure, 0, "in %s, %s", where, why->text);
}

static uint64_t allocated_by(const struct state *state, int process)
{
	uint64_t bytes = 0;

	for (const struct buffer *b = state->buffers; b < state->buffers + state->buffer_count; b++)
		if (b->process == process && b->live)
			bytes += b->size;
	return bytes;
}

static void take_memory(const struct playing *playing, int index, const char *phase,
			struct client_figures *figures)
{
	const struct state *state = playing->run.state;
	struct failure difference;
	char file[48], fdinfo[8 * KIB];
	bool agree = false;

	snprintf(file, sizeof(file), "%d/fdinfo/%d", state->processes[index].pid,
		 state->processes[index].device_fd);
	for (int attempt = 0; attempt < ATTEMPTS && !agree; attempt++) {
		struct counters counters;

		if (attempt)
			usleep(PAUSE_US);
		figures->allocated = allocated_by(state, index);
		figures->spilled = BYTES_UNKNOWN;
		/* A client that has just died has no figures, and the runner will say why. */
		if (kernfile_read("/proc", file, fdinfo, sizeof(fdinfo)))
			return;
		counters = counters_parse(fdinfo);
		if (counters.in_vram != BYTES_UNKNOWN)
			figures->spilled = excess(figures->allocated,
						  min_u64(counters.resident, counters.in_vram));
		agree = counters_agree(counters, figures->allocated,
				       device_evicted(&playing->run.device), &difference);
	}
	count(&playing->survey->counters, agree, phase, &difference);
}

static void after_phase(const struct run *run, int index)
{
	const struct playing *playing = (const struct playing *)run;
	const struct phase_result *phase = &run->phases[index];
	const char *name = run->scenario->phases[index].name;
	struct phase_figures *figures;

	if (!strcmp(name, UNMEASURED_PHASE))
		return;
	figures = &playing->result->phases[playing->result->phase_count++];
	snprintf(figures->name, sizeof(figures->name), "%s", name);
	figures->duration = phase->closed_at - phase->opened_at;
	figures->moved = phase->whole.moved[BY_KERNEL];

	/* Each client is one process. */
	for (int i = 0; i < run->scenario->client_count; i++) {
		struct frame_window end = { i, phase->closed_at - NSEC_PER_SEC, phase->closed_at };
		struct client_figures *client = &figures->clients[i];

		if (!process_is_running(&run->state->processes[i]))
			continue;
		snprintf(client->name, sizeof(client->name), "%s", run->scenario->clients[i].name);
		client->frames = phase->clients[i].frames;
		client->stats = phase->clients[i].frame_stats;
		client->final = frame_log_stats(run->state->frame_log, end).mean;
		take_memory(playing, i, name, client);
	}
}

static struct playing *prepare(struct survey *survey, const struct device *device,
			       const struct scenario *scenario)
{
	struct playing *playing = must(calloc(1, sizeof(*playing)));

	playing->survey = survey;
	playing->run.scenario = scenario;
	playing->run.standard = EXPECT_NONE;
	playing->run.read_method = READ_BY_DMA;
	playing->run.after_phase = after_phase;
	playing->run.device = *device;
	/* Listing the buffers there locks them, which would show in the frame times. */
	playing->run.device.debugfs[0] = '\0';
	return playing;
}

static void release(struct playing *playing)
{
	run_release(&playing->run);
	free(playing);
}

/* Other programs' jobs lengthen some frames, so the shortest tells most about ours. */
static uint64_t shortest_frame(const struct run *run)
{
	struct frame_window all = { 0, 0, UINT64_MAX };
	const struct logged_frame *frame = NULL;
	uint64_t shortest = UINT64_MAX;

	while ((frame = frame_log_next(run->state->frame_log, all, frame)))
		shortest = min_u64(shortest, frame->time);
	return shortest;
}

/* A card that loses data is not asked for more. */
static int play(struct playing *playing, struct failure *why)
{
	const struct run *run = &playing->run;
	int err = run_play(&playing->run, why);

	if (run->data_errors || (!err && playing->result))
		count(&playing->survey->data, !run->data_errors, run->scenario->path,
		      &run->first_data_error);
	if (playing->result)
		playing->result->finished = !err;
	return run->data_errors ? failure_set(why, EIO, "a buffer held wrong data") : err;
}

int play_trials(struct survey *survey, const struct device *device, struct failure *why)
{
	uint64_t bytes = 0, time = 0, next;
	int err = 0;

	while (!err && (next = plan_next_trial(&survey->plan, bytes, time))) {
		struct scenario *scenario = workload_trial(next, why);
		struct playing *playing;

		if (!scenario)
			return -EINVAL;
		playing = prepare(survey, device, scenario);
		err = play(playing, why);
		bytes = next;
		time = err ? 0 : shortest_frame(&playing->run);
		release(playing);
		free(scenario);
	}
	return err ?: plan_pace(&survey->plan, bytes, time, why);
}

int play_workload(struct survey *survey, const struct device *device, struct survey_run *result,
		  struct failure *why)
{
	struct scenario *scenario = workload_scenario(result->workload, &survey->plan, why);
	struct playing *playing;
	int err;

	if (!scenario)
		return -EINVAL;
	playing = prepare(survey, device, scenario);
	playing->result = result;
	err = play(playing, why);
	release(playing);
	free(scenario);
	return err;
}
