#include "cli/trace_file.h"

#include "base/files.h"
#include "cli/job.h"
#include "report/chart.h"

#include <string.h>

enum { TRACE_FORMAT = 1, LARGEST_TRACE = 1 << 27 };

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

static bool integer_field(const json_t *object, const char *key, int least, int most, int *value) {
  const json_t *const field = json_object_get(object, key);
  if (!json_is_integer(field) || json_integer_value(field) < least ||
      json_integer_value(field) > most)
    return false;
  *value = (int)json_integer_value(field);
  return true;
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

json_t *search_setup(const Protocol *protocol, const Size *size, const SearchPlan *plan) {
  return checked_json(json_pack("{s:o, s:i, s:b}", "parameters", size_json(protocol, size),
                                "watched_address", plan->watched, "mixed_use", plan->mixed_use));
}

static const char *as_json(const Trace *trace, json_t *setup) {
  json_t *const file = checked_json(
      json_pack("{s:i, s:s, s:s, s:s}", "format", TRACE_FORMAT, "kind", "trace", "protocol",
                printable(trace->protocol->name), "property", trace->property));
  if (json_object_update(file, setup) != 0) checked_json(NULL);
  set_json(file, "steps", steps_json(trace));
  set_json(file, "conclusion", strings_json(&trace->conclusion));
  set_json(file, "sources", sources_json(trace->protocol));
  return json_as_text(file);
}

static const char *as_text(const Trace *trace) {
  Text text = {0};
  text_printf(&text, "%s\n", trace->model->title);
  trace_text(&text, trace);
  return text_string(&text);
}

static const struct {
  const char *ending;
  const char *(*render)(const Trace *trace); /* NULL for the form that keeps the setup too. */
} forms[] = {{".txt", as_text}, {".json", NULL}, {".html", trace_html}, {".svg", trace_svg}};

static int form_of(const char *path) {
  Strings endings = {0};
  EACH (i, COUNT_OF(forms)) {
    if (ends_with(path, forms[i].ending)) return i;
    PUSH(endings, forms[i].ending);
  }
  fatal("--trace %s: the name must end in one of %s", printable(path), join(&endings, " "));
}

void check_trace_path(const char *path) {
  form_of(path);
  if (!is_directory(directory_name(path)))
    fatal("--trace %s: there is no such folder", printable(path));
}

void save_trace(const char *path, const Trace *trace, json_t *setup) {
  const int form = form_of(path);
  const char *const text = forms[form].render ? forms[form].render(trace) : as_json(trace, setup);
  const char *error = NULL;
  json_decref(setup);
  if (!write_file(path, text, strlen(text), &error)) fatal("%s", error);
}

static _Noreturn void malformed(const char *path, const char *problem) {
  fatal("%s: not a usable trace: %s", printable(path), problem);
}

json_t *read_trace_file(const char *path) {
  const char *error = NULL;
  size_t size = 0;
  const char *const bytes = read_file(path, LARGEST_TRACE, &size, &error);
  if (!bytes) fatal("%s", error);
  const char *const text = decode_text(bytes, size, &size);
  json_error_t problem;
  json_t *const file = json_loadb(text, size, JSON_REJECT_DUPLICATES, &problem);
  if (!file) fatal("%s:%d: not JSON: %s", printable(path), problem.line, printable(problem.text));
  int version = 0;
  if (!integer_field(file, "format", 1, INT32_MAX, &version))
    malformed(path, "it has no \"format\"");
  if (version > TRACE_FORMAT)
    malformed(path,
              format("it has format %d, and this protocheck reads up to format %d; upgrade it",
                     version, TRACE_FORMAT));
  if (!json_is_string(json_object_get(file, "protocol")) ||
      !json_is_string(json_object_get(file, "property")) ||
      !json_is_array(json_object_get(file, "steps")))
    malformed(path,
              "it needs \"protocol\", \"property\" and \"steps\"; --trace FILE.json saves one");
  return file;
}

const Protocol *saved_protocol(const char *path, const json_t *file, bool as_saved) {
  const char *const name = format("%s", json_string_value(json_object_get(file, "protocol")));
  const char *error = NULL;
  const bool is_special = strchr(name, '/') && !is_regular_file(name);
  const Source *const present = as_saved || is_special ? NULL : protocol_source(name, &error);
  if (present) return compile_or_exit(name, present, NULL);
  Sources sources = {0};
  if (!sources_from_json(json_object_get(file, "sources"), &sources))
    malformed(path, "it has no usable \"sources\"");
  if (!as_saved)
    fprintf(stderr, "protocheck: %s is not here; using the copy in the trace\n", printable(name));
  return compile_or_exit(name, sources.items[0], &sources);
}

Model *saved_search_model(const char *path, const json_t *file, const Protocol *protocol,
                          const char **refutation) {
  Job job = {.protocol = protocol};
  const char *const problem =
      size_from_json(protocol, json_object_get(file, "parameters"), &job.size);
  int watched = 0;
  if (problem) malformed(path, problem);
  if (!integer_field(file, "watched_address", 0, job.size.addresses - 1, &watched))
    malformed(path, "\"watched_address\" is not one of its addresses");
  const char *const property = format("%s", json_string_value(json_object_get(file, "property")));
  const Strings known = known_properties(protocol);
  *refutation = index_of(&known, property) < 0 ? "there is no such property"
                                               : skip_reason(protocol, &job.size, property);
  if (*refutation) return NULL;
  PUSH(job.properties, property);
  SearchPlan plan = job_plans(&job).items[0];
  plan.watched = watched;
  plan.mixed_use = json_is_true(json_object_get(file, "mixed_use"));
  return job_model(&job, &plan, false);
}

const char *saved_counterexample(const char *path, const json_t *file, const Model *model,
                                 Counterexample *counterexample) {
  const json_t *const steps = json_object_get(file, "steps");
  *counterexample = (Counterexample){
      .property = format("%s", json_string_value(json_object_get(file, "property"))),
      .cycle_start = -1};
  EACH (i, (int)json_array_size(steps)) {
    const json_t *const step = json_array_get(steps, (size_t)i), *const arguments = json_object_get(
                                                                     step, "arguments");
    const char *const name = json_string_value(json_object_get(step, "rule"));
    if (!name || !json_is_array(arguments))
      malformed(path, format("step %d needs \"rule\" and \"arguments\"", i + 1));
    Move move = {0};
    EACH (k, model->rules.count)
      if (equal(model->rules.items[k].name, name)) move.rule = &model->rules.items[k];
    if (!move.rule)
      return format("step %d, %s, is no step of the protocol", i + 1, printable(name));
    bool fits = json_array_size(arguments) == (size_t)move.rule->parameter_count;
    for (int k = 0; fits && k < move.rule->parameter_count; k++) {
      const json_t *const argument = json_array_get(arguments, (size_t)k);
      fits = json_is_integer(argument) && json_integer_value(argument) >= 0 &&
             json_integer_value(argument) < move.rule->parameters[k]->domain->size;
      move.arguments[k] = fits ? (int)json_integer_value(argument) : 0;
    }
    if (!fits) return format("the arguments of step %d do not fit %s", i + 1, move.rule->name);
    if (counterexample->cycle_start < 0 && json_is_true(json_object_get(step, "in_cycle")))
      counterexample->cycle_start = i;
    PUSH(counterexample->moves, move);
  }
  return NULL;
}
