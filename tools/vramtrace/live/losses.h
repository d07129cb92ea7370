/* SPDX-License-Identifier: GPL-2.0-only */
/* Turns what the BPF programs could not deliver into EVENT_LOST, so that totals stay exact. */
#ifndef VRAMTRACE_LOSSES_H
#define VRAMTRACE_LOSSES_H

#include <stdint.h>

#include "bpf/maps.h"

struct live;

struct losses {
	uint64_t events; /* all that were yielded */
	uint64_t overflowed; /* the BPF programs' count when their sums were last read */
	uint64_t unseen; /* events of which nothing is known */
	unsigned int count;
	struct {
		struct lost_key key;
		struct lost_sum yielded;
	} sums[LOST_KEYS_MAX];
};

int losses_collect(struct live *live);

/* At the end: if any move went unseen, yields what only the driver's counter knows of. */
int losses_settle(struct live *live);

#endif
