/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMLOAD_SHARES_H
#define VRAMLOAD_SHARES_H

#include "vramload/scenario/state.h"

/*
 * Divides @capacity max-min fairly, down the cgroups and then between the processes of each.
 * dmem.min and dmem.low are served first, and dmem.max caps. Both arrays are by process.
 */
void shares_divide(const struct state *state, uint64_t capacity, const uint64_t *demand,
		   uint64_t *share);

#endif
