/* SPDX-License-Identifier: GPL-2.0-only */
/* vramload --survey: plays the main workloads on the card at hand. See docs/survey.md. */
#ifndef VRAMLOAD_SURVEY_H
#define VRAMLOAD_SURVEY_H

#include <stdbool.h>

/* @device is NULL for the largest card. Returns the exit status. */
int survey_main(const char *device, bool json);

#endif
