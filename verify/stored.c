#include "verify/stored.h"

#include <string.h>

json_t *sources_json(const Protocol *protocol) {
  json_t *const array = checked_json(json_array());
  EACH (i, protocol->sources.count)
    append_json(array, json_pack("{s:s, s:s}", "path", printable(protocol->sources.items[i]->path),
                                 "text", protocol->sources.items[i]->text));
  return array;
}

bool sources_from_json(const json_t *json, Sources *sources) {
  for (size_t i = 0; i < json_array_size(json); i++) {
    const char *path = NULL, *text = NULL, *error = NULL;
    if (json_unpack(json_array_get(json, i), "{s:s, s:s}", "path", &path, "text", &text) != 0)
      return false;
    const Source *const source = source_decode(format("%s", path), text, strlen(text), &error);
    if (!source) return false;
    PUSH(*sources, source);
  }
  return sources->count > 0;
}

json_t *size_json(const Protocol *protocol, const Size *size) {
  json_t *const object = checked_json(
      json_pack("{s:i, s:i, s:i, s:i, s:b}", "caches", size_caches(protocol, size), "addrs",
                size->addresses, "threads_per_cache", size_threads(protocol, size), "capacity",
                size->capacity, "atomic", size->atomic));
  EACH (i, protocol->parameters.count)
    set_json(object, protocol->parameters.items[i]->name, json_integer(size->parameters[i]));
  return object;
}

const char *size_from_json(const Protocol *protocol, const json_t *json, Size *size) {
  int caches = 0, addresses = 0, threads = 0, capacity = 0;
  if (!integer_field(json, "caches", 1, MAX_CACHES, &caches) ||
      !integer_field(json, "addrs", 1, MAX_ADDRESSES, &addresses) ||
      !integer_field(json, "threads_per_cache", 1, MAX_THREADS, &threads) ||
      !integer_field(json, "capacity", 1, MAX_CAPACITY, &capacity))
    return "\"parameters\" needs caches, addrs, threads_per_cache and capacity, each within its "
           "limits";
  int *const values = NEW_ARRAY(int, protocol->parameters.count);
  EACH (i, protocol->parameters.count) {
    const Parameter *const parameter = protocol->parameters.items[i];
    values[i] = parameter->standard;
    if (json_object_get(json, parameter->name) &&
        !integer_field(json, parameter->name, parameter->least, parameter->most, &values[i]))
      return format("the parameter %s is out of range", parameter->name);
  }
  *size = make_size(protocol, caches, threads, addresses, values);
  size->capacity = capacity;
  size->atomic = json_is_true(json_object_get(json, "atomic"));
  return size_problem(protocol, size);
}
