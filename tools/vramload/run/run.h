/* SPDX-License-Identifier: GPL-2.0-only */
/* One playing of a scenario, and its results. The runner is the process that runs it. */
#ifndef VRAMLOAD_RUN_H
#define VRAMLOAD_RUN_H

#include <signal.h>
#include <stdio.h>

#include "processes.h"
#include "placements.h"
#include "vramload/reference/gpu_time.h"
#include "vramload/reference/verdict.h"

/* vramload's exit status. */
enum {
	EXIT_UNMET = 1,
	EXIT_USAGE,
	EXIT_CANNOT_RUN
};

/* Which expectations decide whether the run passes. */
enum standard {
	EXPECT_SERIES,
	EXPECT_STOCK,
	EXPECT_NONE,
	EXPECT_AUTO
};

/* Sizes are those at the end of the phase. */
struct client_result {
	uint64_t allocated, resident, spilled, hot_spilled;
	uint64_t frames, submit_ns;
	struct frame_stats frame_stats;
	double ideal_frames, ideal_ns; /* the frames that the ideal makes while it is active */
};

struct phase_result {
	uint64_t opened_at, acted_at, closed_at; /* before the actions, after them, and the end */
	struct span whole;
	struct span tail; /* the end of the phase, when it should be at rest */
	uint64_t last_move; /* from the end of the actions */
	uint64_t stall;
	uint64_t created;
	struct client_result clients[MAX_CLIENTS];
	struct verdict verdicts[MAX_EXPECTATIONS];
};

struct run {
	const struct scenario *scenario;
	const struct softgpu_card *card;
	enum standard standard;
	enum read_method read_method;
	bool reports_frames;
	void (*after_phase)(const struct run *run, int phase);

	struct device device;
	struct state *state;
	struct cgroups cgroups;
	struct process_pool pool;
	struct placements placements;
	struct fair_placement fair;
	bool sees_places;
	uint64_t moves_seen, moves_seen_at; /* the device's count, and when it was new */

	struct phase_result phases[MAX_PHASES];
	struct span whole;
	uint64_t moved; /* on the device, from before the first client until after the last */
	uint64_t data_errors;
	struct failure first_data_error;
	int audits, counter_errors;
	struct failure first_counter_error;
};

/* runner.c */
extern volatile sig_atomic_t run_interrupted;
/* Lets the signal @number end a run, and set run_interrupted. */
void run_interrupt_on(int number);

/* Needs the device open. Returns 0 if the scenario was played to its end, pass or fail. */
int run_play(struct run *run, struct failure *why);
/* Frees what the reports need of a run that was played. */
void run_release(struct run *run);
bool run_applies(const struct run *run, const struct expectation *expectation);
bool run_passed(const struct run *run);

/* measure.c */
/* Brings up to date the places that no frame has probed lately. */
void measure_places(struct run *run);
/* Returns the figure now, or BYTES_UNKNOWN. @detail may be given an example. */
uint64_t measure(struct run *run, enum metric metric, struct target target, struct failure *detail);

/* frame_times.c */
/* Adds @duration to each client's ideal, with the buffers that frames read now. */
void frame_times_sample(struct run *run, struct phase_result *result, uint64_t duration);
/* Sums up the phase's frames, and judges the expectations about them. */
void frame_times_close(struct run *run, const struct phase *phase, struct phase_result *result);
/* TIME_UNKNOWN outside the timed lab, and for a client that was idle or has no load. */
uint64_t frame_times_ideal(const struct client_result *client);

/* audit.c: compares the kernel's counters with sums taken buffer by buffer. */
int audit(struct run *run, const char *when, struct failure *why);

/* report_text.c */
void report_phase(const struct run *run, int phase);
void report_summary(const struct run *run);
void report_failures(const struct run *run, FILE *out);

/* report_json.c */
void report_json(const struct run *run);
void report_needs(const struct scenario *scenario);

static inline struct target client_target(int client)
{
	return (struct target){ client, NONE, NONE };
}

#endif
