/* JSON on top of Jansson. Running out of memory ends the program. */
#pragma once

#include "base/text.h"

#include <jansson.h>

/* Each takes over the reference that it is given. */
json_t *checked_json(json_t *json);
void set_json(json_t *object, const char *key, json_t *value);
void append_json(json_t *array, json_t *value);
const char *json_as_text(json_t *json);
void print_json(json_t *json);

json_t *strings_json(const Strings *strings);
/* False unless the object has such a whole number within the bounds. */
bool integer_field(const json_t *object, const char *key, int least, int most, int *value);
