#include "verify/stored.h"

#include "base/files.h"
#include "verify/job.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

/* Far more than a protocol may include. */
enum { MOST_SOURCES = 16 * MAX_INCLUDED_FILES };

/* A reference to what takes the place of `json`. */
static json_t *restored(json_t *json) {
  restore_integers(json);
  const double value = json_real_value(json);
  return json_is_real(json) && fabs(value) <= UINT32_MAX && value == floor(value)
             ? json_integer((json_int_t)value)
             : json_incref(json);
}

void restore_integers(json_t *json) {
  for (size_t i = 0; i < json_array_size(json); i++)
    if (json_array_set_new(json, i, restored(json_array_get(json, i))) != 0) checked_json(NULL);
  for (void *at = json_object_iter(json); at; at = json_object_iter_next(json, at))
    if (json_object_iter_set_new(json, at, restored(json_object_iter_value(at))) != 0)
      checked_json(NULL);
}

json_t *sources_json(const Protocol *protocol) {
  json_t *const array = checked_json(json_array());
  EACH_ITEM (const Source *, source, protocol->sources)
    append_json(array,
                json_pack("{s:s, s:s}", "path", printable(source->path), "text", source->text));
  return array;
}

bool sources_from_json(const json_t *json, Sources *sources) {
  if (json_array_size(json) > MOST_SOURCES) return false;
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

static Sources own_sources(const Sources *all) {
  Sources own = {0};
  EACH_ITEM (const Source *, source, *all)
    if (!is_bundled(source)) PUSH(own, source);
  return own;
}

static bool same_texts(Sources left, Sources right) {
  if (left.count != right.count) return false;
  EACH (i, left.count)
    if (!equal(left.items[i]->text, right.items[i]->text)) return false;
  return true;
}

Edit edit_since(const Sources *saved, const Source *present) {
  Sources sources = {0};
  lex(present, NULL, &sources, &(Diagnostics){0});
  if (same_texts(*saved, sources)) return NOTHING_EDITED;
  const bool same_main = is_bundled(present) ? equal(present->path, saved->items[0]->path)
                                             : !is_bundled(saved->items[0]);
  return same_main && same_texts(own_sources(saved), own_sources(&sources)) ? BUNDLED_EDITED
                                                                            : OWN_EDITED;
}

const Source *present_source(const char *name) {
  const char *error = NULL;
  /* The name comes from a file, and reading a device or a pipe might never end. */
  if (access(name, F_OK) == 0 && !is_regular_file(name) && !is_directory(name)) return NULL;
  return protocol_source(name, &error);
}

static json_t *count_json(int count) {
  return count == ANY_COUNT ? json_string("any") : json_integer(count);
}

json_t *size_json(const Protocol *protocol, const Size *size) {
  const int caches = size_is_any(protocol, size) ? ANY_COUNT : size_caches(protocol, size);
  json_t *const object =
      checked_json(json_pack("{s:o, s:i, s:i, s:i, s:b}", "caches", count_json(caches), "addrs",
                             size->addresses, "threads_per_cache", size_threads(protocol, size),
                             "capacity", size->capacity, "atomic", size->atomic));
  if (size->words > 1) set_json(object, "words", json_integer(size->words));
  if (size->ways) set_json(object, "ways", json_integer(size->ways));
  EACH (i, protocol->parameters.count)
    set_json(object, protocol->parameters.items[i]->name, count_json(size->parameters[i]));
  return object;
}

static bool count_field(const json_t *json, const char *key, int least, int most, bool may_be_any,
                        int *count) {
  const char *const word = json_string_value(json_object_get(json, key));
  if (!may_be_any || !word || !equal(word, "any"))
    return integer_field(json, key, least, most, count);
  *count = ANY_COUNT;
  return true;
}

/* It may be absent, or be a parameter of the protocol's own. */
static bool younger_field(const Protocol *protocol, const json_t *json, const char *key, int most,
                          int *value) {
  return !json_object_get(json, key) || find_parameter(protocol, key) ||
         integer_field(json, key, 1, most, value);
}

static const char *read_size(const Protocol *protocol, const json_t *json, bool may_be_any,
                             Size *size) {
  int caches = 0, addresses = 0, threads = 0, capacity = 0;
  if (!count_field(json, "caches", 1, MAX_CACHES, may_be_any, &caches) ||
      !integer_field(json, "addrs", 1, MAX_ADDRESSES, &addresses) ||
      !integer_field(json, "threads_per_cache", 1, MAX_THREADS, &threads) ||
      !integer_field(json, "capacity", 1, MAX_CAPACITY, &capacity))
    return "\"parameters\" needs caches, addrs, threads_per_cache and capacity, each within its "
           "limits";
  int *const values = NEW_ARRAY(int, protocol->parameters.count);
  EACH_ITEM (const Parameter *, parameter, protocol->parameters) {
    values[parameter->index] = parameter->standard;
    if (json_object_get(json, parameter->name) &&
        !count_field(json, parameter->name, parameter->least, parameter->most, may_be_any,
                     &values[parameter->index]))
      return format("the parameter %s is out of range", parameter->name);
  }
  *size = make_size(protocol, caches, threads, addresses, values);
  size->capacity = capacity;
  size->atomic = json_is_true(json_object_get(json, "atomic"));
  if (!younger_field(protocol, json, "ways", MAX_ADDRESSES, &size->ways) ||
      !younger_field(protocol, json, "words", MAX_WORDS, &size->words))
    return "\"ways\" or \"words\" is out of range";
  return size_problem(protocol, size);
}

const char *size_from_json(const Protocol *protocol, const json_t *json, Size *size) {
  return read_size(protocol, json, false, size);
}

const char *any_size_from_json(const Protocol *protocol, const json_t *json, Size *size) {
  const char *const problem = read_size(protocol, json, true, size);
  return problem || size_is_any(protocol, size) ? problem : "it has a fixed number of caches";
}
