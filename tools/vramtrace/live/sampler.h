/* SPDX-License-Identifier: GPL-2.0-only */
/* Yields what has no tracepoint: VRAM in use, cgroups' paths and limits, and budgets. */
#ifndef VRAMTRACE_SAMPLER_H
#define VRAMTRACE_SAMPLER_H

#include <stdio.h>

#include "bpf/maps.h"
#include "lib/gpu.h"
#include "vramtrace/model/hash_table.h"

#define SAMPLE_PERIOD (250 * NSEC_PER_MSEC)

struct live;

struct sampler {
	struct gpus gpus;
	struct hash_table cgroups; /* that hold or held a client, by id */
	struct hash_table budgets; /* as last yielded */
	uint64_t next_listing; /* of the cards */
	uint64_t next_survey; /* of cgroups and budgets */
	/* By card. Opened early, as debugfs is closed to us once privileges are gone. */
	FILE *policies[TRACED_DEVICES_MAX];
};

void sampler_open(struct sampler *sampler, bool patched);
void sampler_close(struct sampler *sampler);

/* Before an EVENT_PROCESS: yields its cgroup, if that is new. */
int sampler_meet(struct live *live, const struct event *event);
int sampler_sample_cards(struct live *live);
int sampler_sample(struct live *live);

/* sampler_programs.c. After an EVENT_PROCESS: yields its Windows program, if it runs one. */
int sample_program(struct live *live, const struct event *event);

/* sampler_cgroups.c and sampler_budgets.c */
int sample_cgroups(struct live *live);
int sample_budgets(struct live *live);

#endif
