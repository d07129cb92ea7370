/* SPDX-License-Identifier: GPL-2.0-only */
/* What a survey has found, and the functions that fill it in and print it. */
#ifndef VRAMLOAD_RESULTS_H
#define VRAMLOAD_RESULTS_H

#include "machine.h"
#include "vramload/scenario/frame_log.h"
#include "workloads.h"

/* Off and on. */
#define SETTINGS 2

struct client_figures {
	char name[MAX_NAME + 1]; /* or "" if it is not running */
	uint64_t frames;
	struct frame_stats stats;
	uint64_t final; /* the mean frame of the phase's last second */
	uint64_t allocated, spilled;
};

struct phase_figures {
	char name[MAX_NAME + 1];
	uint64_t duration, moved;
	struct client_figures clients[WORKLOAD_CLIENTS]; /* the game first */
};

/* One workload under one setting of the policy. */
struct survey_run {
	const struct workload *workload; /* or NULL if it was not started */
	enum policy policy;
	uint64_t free_vram; /* before it */
	struct phase_figures phases[WORKLOAD_PHASES];
	int phase_count;
	bool finished; /* so that all its data were checked */
};

struct check {
	uint64_t made, failed;
	struct failure first_failure;
};

struct survey {
	struct machine machine;
	struct plan plan;
	bool switches; /* between the settings */
	struct survey_run runs[WORKLOADS][SETTINGS];
	struct check data, counters; /* by the run, and by the client and phase */
	uint64_t duration;
	struct failure stopped; /* why it ended early, or "" */
};

/* play.c */
/* Measures the link, and completes the plan. */
int play_trials(struct survey *survey, const struct device *device, struct failure *why);
/* Plays @result's workload, and fills in the rest. */
int play_workload(struct survey *survey, const struct device *device, struct survey_run *result,
		  struct failure *why);

/* warning.c: says what is about to happen. Returns whether to go ahead. */
bool warn_user(const struct survey *survey, const struct device *device);

/* page.c and json.c */
void survey_print_page(const struct survey *survey, FILE *out);
void survey_print_json(const struct survey *survey, FILE *out);

/* files.c: writes both under new names, and tells the user which. */
int survey_save(const struct survey *survey, struct failure *why);

static inline const char *policy_name(enum policy policy)
{
	return policy == POLICY_ON ? "on" : policy == POLICY_OFF ? "off" : "absent";
}

static inline bool survey_found_faults(const struct survey *survey)
{
	return survey->data.failed || survey->counters.failed;
}

#endif
