/* SPDX-License-Identifier: GPL-2.0-only */
/* The model as JSON. What cannot be known is null. docs/vramtrace.md lists the keys. */
#ifndef VRAMTRACE_AS_JSON_H
#define VRAMTRACE_AS_JSON_H

#include <json.h>
#include <stdio.h>

#include "vramtrace/model/query.h"

typedef struct json_object json;

json *json_new(const char *type);
json *json_put(json *object, const char *key, json *value);
/* BYTES_UNKNOWN and a NULL @text become null. */
void json_put_number(json *object, const char *key, uint64_t number);
void json_put_text(json *object, const char *key, const char *text);
void json_put_bool(json *object, const char *key, bool value);
json *json_put_array(json *object, const char *key);
json *json_append(json *array, json *value);

/* Prints @object on one line, and frees it. */
void json_print(json *object, FILE *out);

json *json_of_process(const struct process *process);
json *json_of_buffer(const struct model *model, const struct buffer *buffer);

/* What happened between the last two ticks, and over the whole session. */
json *json_of_interval(const struct model *model, uint64_t lost_events);
json *json_of_summary(const struct model *model);

#endif
