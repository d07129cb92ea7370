/* SPDX-License-Identifier: GPL-2.0-only */
/* What `vramctl status` found, and the two ways to print it. */
#ifndef VRAMCTL_STATUS_H
#define VRAMCTL_STATUS_H

#include "lib/booster.h"
#include "snapshot.h"

#define NOTES_MAX 16

struct status {
	struct snapshot snapshots[GPUS_MAX];
	uint64_t evicted[GPUS_MAX]; /* on each whole device */
	size_t count;
	struct boosters boosters;
	struct failure notes[NOTES_MAX]; /* what is missing or not working, and why */
	size_t note_count;
};

void status_print_table(const struct status *status);
void status_print_json(const struct status *status);

#endif
