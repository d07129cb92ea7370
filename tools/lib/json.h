/* SPDX-License-Identifier: GPL-2.0-only */
/* Builds JSON with json-c. Running out of memory ends the program. Callers escape names first. */
#ifndef LIB_JSON_H
#define LIB_JSON_H

#include <json.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct json_object json;

/* An object, with the key "type" unless @type is NULL. */
json *json_new(const char *type);
json *json_new_array(void);
/* BYTES_UNKNOWN and a NULL @text become null, here and below. */
json *json_number(uint64_t number);
json *json_text(const char *text);

/* Those that return anything return what they added. */
json *json_put(json *object, const char *key, json *value);
void json_put_number(json *object, const char *key, uint64_t number);
void json_put_text(json *object, const char *key, const char *text);
void json_put_bool(json *object, const char *key, bool value);
json *json_put_array(json *object, const char *key);
json *json_append(json *array, json *value);

/* Prints @object on one line, and frees it. */
void json_print(json *object, FILE *out);

#endif
