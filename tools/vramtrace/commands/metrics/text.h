/* SPDX-License-Identifier: GPL-2.0-only */
/* Prometheus' text format. Dashboards and alerts rely on the names: add, but never rename. */
#ifndef VRAMTRACE_METRICS_TEXT_H
#define VRAMTRACE_METRICS_TEXT_H

#include <stdio.h>
#include <time.h>

#include "metrics_ledger.h"

void metrics_print(FILE *file, const struct model *model, const struct ledger *ledger, time_t now);

#endif
