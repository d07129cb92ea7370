/* SPDX-License-Identifier: GPL-2.0-only */
/* Turns the series' policy off and on, and sees to it that the setting comes back. */
#ifndef VRAMLOAD_POLICY_SWITCH_H
#define VRAMLOAD_POLICY_SWITCH_H

#include "vramload/run/device.h"

bool policy_switch_is_allowed(void);

/*
 * Starts a process that puts @original back if we die, and which keeps @lock open until then.
 * Call it before the first change.
 */
int policy_switch_begin(enum policy original, int lock, struct failure *why);
int policy_switch_set(enum policy policy, struct failure *why);
/* Puts the original setting back, and dismisses that process. */
int policy_switch_end(enum policy original, struct failure *why);

#endif
