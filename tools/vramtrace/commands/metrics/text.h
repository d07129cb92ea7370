/* SPDX-License-Identifier: GPL-2.0-only */
/* Prometheus' text format. Dashboards and alerts rely on the names: add, but never rename. */
#ifndef VRAMTRACE_TEXT_H
#define VRAMTRACE_TEXT_H

#include <stdio.h>
#include <time.h>

#include "cgroup_totals.h"

void metrics_print(FILE *file, const struct model *model, const struct cgroup_totals *totals,
		   time_t now);

#endif
