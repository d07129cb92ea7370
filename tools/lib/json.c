// SPDX-License-Identifier: GPL-2.0-only
#include "json.h"

#include "must.h"
#include "units.h"

json *json_new(const char *type)
{
	json *object = must(json_object_new_object());

	if (type)
		json_put_text(object, "type", type);
	return object;
}

json *json_new_array(void)
{
	return must(json_object_new_array());
}

json *json_number(uint64_t number)
{
	return number == BYTES_UNKNOWN ? NULL : must(json_object_new_uint64(number));
}

json *json_text(const char *text)
{
	return text ? must(json_object_new_string(text)) : NULL;
}

json *json_put(json *object, const char *key, json *value)
{
	need_memory(json_object_object_add(object, key, value));
	return value;
}

void json_put_number(json *object, const char *key, uint64_t number)
{
	json_put(object, key, json_number(number));
}

void json_put_text(json *object, const char *key, const char *text)
{
	json_put(object, key, json_text(text));
}

void json_put_bool(json *object, const char *key, bool value)
{
	json_put(object, key, must(json_object_new_boolean(value)));
}

json *json_put_array(json *object, const char *key)
{
	return json_put(object, key, json_new_array());
}

json *json_append(json *array, json *value)
{
	need_memory(json_object_array_add(array, value));
	return value;
}

void json_print(json *object, FILE *out)
{
	const char *text = json_object_to_json_string_ext(object, JSON_C_TO_STRING_NOSLASHESCAPE);

	need_memory(!text);
	fprintf(out, "%s\n", text);
	json_object_put(object);
}
