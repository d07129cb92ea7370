/* SPDX-License-Identifier: GPL-2.0-only */
/* The words for the numbers in events. JSON, metrics and recordings carry them: keep them. */
#ifndef VRAMTRACE_NAMES_H
#define VRAMTRACE_NAMES_H

#include "bpf/event.h"

extern const char *const kind_names[EVENT_KINDS];
extern const char *const place_names[PLACES];
extern const char *const cause_names[CAUSES];
extern const char *const refusal_names[REFUSALS];
extern const char *const state_names[STATES];
extern const char *const activity_names[ACTIVITIES];
extern const char *const engine_names[ENGINES];
extern const char *const delay_names[DELAYS];
extern const char *const call_names[CALLS];

/* For people. */
extern const char *const cause_meanings[CAUSES];
extern const char *const refusal_meanings[REFUSALS];

#endif
