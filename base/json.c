#include "base/json.h"

#include <stdlib.h>

json_t *checked_json(json_t *json) {
  if (!json) internal_error("cannot build the JSON output");
  return json;
}

void set_json(json_t *object, const char *key, json_t *value) {
  if (json_object_set_new(object, key, value) != 0) checked_json(NULL);
}

void append_json(json_t *array, json_t *value) {
  if (json_array_append_new(array, value) != 0) checked_json(NULL);
}

const char *json_as_text(json_t *json) {
  char *const dumped = json_dumps(json, JSON_INDENT(2) | JSON_REAL_PRECISION(6));
  if (!dumped) checked_json(NULL);
  const char *const text = format("%s\n", dumped);
  free(dumped);
  json_decref(json);
  return text;
}

void print_json(json_t *json) { fputs(json_as_text(json), stdout); }

json_t *strings_json(const Strings *strings) {
  json_t *const array = checked_json(json_array());
  EACH (i, strings->count) append_json(array, json_string(printable(strings->items[i])));
  return array;
}

bool integer_field(const json_t *object, const char *key, int least, int most, int *value) {
  const json_t *const field = json_object_get(object, key);
  if (!json_is_integer(field) || json_integer_value(field) < least ||
      json_integer_value(field) > most)
    return false;
  *value = (int)json_integer_value(field);
  return true;
}
