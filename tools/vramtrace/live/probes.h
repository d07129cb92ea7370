/* SPDX-License-Identifier: GPL-2.0-only */
/* Loads and attaches the BPF programs that suit the running kernel. */
#ifndef VRAMTRACE_PROBES_H
#define VRAMTRACE_PROBES_H

#include <stdbool.h>
#include <stdint.h>

#include "lib/failure.h"

struct vramtrace_bpf;

struct probes {
	struct vramtrace_bpf *bpf;
	bool patched;
	bool timed; /* jobs and calls are followed */
	bool sees_stops; /* of ROCm's queues, if the kernel has any */
	unsigned int attached;
	char missing[256]; /* optional functions that this kernel lacks, separated by spaces */
};

/* Needs privileges. Nothing is traced until the caller sets bpf->bss->tracing. */
int probes_attach(struct probes *probes, uint64_t ring_size, struct failure *why);
void probes_detach(struct probes *probes);

/* Enters the clients and buffers that already exist into the maps. */
int probes_scan(struct probes *probes, struct failure *why);

/* How often the kernel skipped a program because that program was preempted on the same CPU. */
uint64_t probes_missed(const struct probes *probes);

bool probes_found_apu(const struct probes *probes, int card);

#endif
