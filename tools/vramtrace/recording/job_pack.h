/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A row for each job would take gigabytes in a few hours, so a run of jobs shares one row.
 * docs/vramtrace.md describes the bytes. Times are cut to whole microseconds.
 */
#ifndef VRAMTRACE_JOB_PACK_H
#define VRAMTRACE_JOB_PACK_H

#include <stddef.h>

#include "vramtrace/model/model.h"

#define JOB_PACK_SIZE 1000
#define JOB_PACK_QUEUES 32

struct job_pack {
	uint64_t start; /* the time of the first job */
	uint64_t elapsed_us; /* from there to the latest */
	struct job_queue {
		uint64_t owner;
		uint64_t device;
		uint64_t engine;
	} queues[JOB_PACK_QUEUES];
	size_t queue_count;
	size_t size;
	size_t read;
	uint8_t bytes[JOB_PACK_SIZE];
};

/* Starts a pack of no jobs, or one to read if @size is not 0. False if that is too large. */
bool job_pack_reset(struct job_pack *pack, uint64_t start, const void *bytes, size_t size);

/* False if the pack is full. */
bool job_pack_add(struct job_pack *pack, const struct event *job);

/* Reads the next job, while pack->read < pack->size. False if the bytes make no sense. */
bool job_pack_next(struct job_pack *pack, struct event *job);

#endif
