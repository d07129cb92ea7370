/* SPDX-License-Identifier: GPL-2.0-only */
/* The model as JSON. What cannot be known is null. docs/vramtrace.md lists the keys. */
#ifndef VRAMTRACE_AS_JSON_H
#define VRAMTRACE_AS_JSON_H

#include "lib/json.h"
#include "vramtrace/model/query.h"

json *json_of_process(const struct process *process);
json *json_of_buffer(const struct model *model, const struct buffer *buffer);

/* What happened between the last two ticks, and over the whole session. */
json *json_of_interval(const struct model *model, uint64_t lost_events);
json *json_of_summary(const struct model *model);

#endif
