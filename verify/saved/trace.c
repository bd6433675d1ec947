#include "verify/saved/trace.h"

#include "base/files.h"
#include "verify/job.h"
#include "verify/stored.h"

#include <string.h>

enum { LARGEST_TRACE = 1 << 27 };

json_t *search_setup(const Protocol *protocol, const Size *size, const SearchPlan *plan) {
  return checked_json(json_pack(
      "{s:o, s:i, s:b, s:b, s:o, s:o}", "parameters", size_json(protocol, size), "watched_address",
      plan->watched, "mixed_use", plan->mixed_use, "any_use", plan->any_use, "searched_for",
      strings_json(&plan->properties), "revisions", revisions_json()));
}

void malformed_trace(const char *path, const char *problem) {
  fatal("%s: not a usable trace: %s", printable(path), problem);
}

json_t *read_trace_file(const char *path) {
  const char *error = NULL;
  size_t size = 0;
  const char *const bytes = read_file(path, LARGEST_TRACE, &size, &error);
  if (!bytes) fatal("%s", error);
  const char *const text = decode_text(bytes, size, &size);
  if (!text[strspn(text, " \t\n")]) malformed_trace(path, "it is empty");
  json_error_t problem;
  json_t *const file = json_loadb(text, size, JSON_REJECT_DUPLICATES, &problem);
  if (!file) fatal("%s:%d: not JSON: %s", printable(path), problem.line, printable(problem.text));
  restore_integers(file);
  int version = 0;
  if (!integer_field(file, "format", 1, INT32_MAX, &version))
    malformed_trace(path, "it has no \"format\" that is a whole number from 1 up");
  if (version > TRACE_FORMAT)
    malformed_trace(
        path, format("it has format %d, and this protocheck reads up to format %d; upgrade it",
                     version, TRACE_FORMAT));
  if (!json_is_string(json_object_get(file, "protocol")) ||
      !json_is_string(json_object_get(file, "property")) ||
      !json_is_array(json_object_get(file, "steps")))
    malformed_trace(
        path, "it needs \"protocol\", \"property\" and \"steps\"; --trace FILE.json saves one");
  return file;
}

Revisions trace_revisions(const char *path, const json_t *file) {
  Revisions revisions;
  const char *const problem = revisions_from_json(json_object_get(file, "revisions"), &revisions);
  if (problem) malformed_trace(path, problem);
  return revisions;
}

/* A property that needs no monitor may have been searched beside one that does. Its trace is
   replayed with that monitor, since a step that moves only values is no step without one. */
static SearchPlan saved_plan(const json_t *file, Job job, const char *property) {
  const json_t *const searched = json_object_get(file, "searched_for");
  const Strings known = known_properties(job.protocol);
  PUSH(job.properties, property);
  SearchPlan plan = job_plans(&job).items[0];
  if (plan.monitor != MONITOR_NONE) return plan;
  for (size_t i = 0; i < json_array_size(searched); i++) {
    const char *const name = json_string_value(json_array_get(searched, i));
    const int position = name ? index_of(&known, name) : -1;
    if (position >= 0 && index_of(&job.properties, name) < 0)
      PUSH(job.properties, known.items[position]);
  }
  const SearchPlans plans = job_plans(&job);
  const SearchPlan *const monitored = &plans.items[plans.count - 1];
  plan.monitor = monitored->monitor;
  if (plan.monitor != MONITOR_NONE)
    EACH (i, monitored->properties.count) PUSH(plan.properties, monitored->properties.items[i]);
  return plan;
}

static Model *saved_search_model(const char *path, const json_t *file, const Protocol *protocol,
                                 Size *size, const char **refutation) {
  Job job = {.protocol = protocol};
  const char *const problem =
      size_from_json(protocol, json_object_get(file, "parameters"), &job.size);
  int watched = 0;
  if (problem) malformed_trace(path, problem);
  if (!integer_field(file, "watched_address", 0, job.size.addresses - 1, &watched))
    malformed_trace(path, "\"watched_address\" is not one of its addresses");
  const char *const property = format("%s", json_string_value(json_object_get(file, "property")));
  const Strings known = known_properties(protocol);
  *refutation = index_of(&known, property) < 0 ? "there is no such property"
                                               : skip_reason(protocol, &job.size, property);
  if (*refutation) return NULL;
  *size = job.size;
  SearchPlan plan = saved_plan(file, job, property);
  plan.watched = watched;
  plan.mixed_use = json_is_true(json_object_get(file, "mixed_use"));
  plan.any_use = plan.mixed_use && json_is_true(json_object_get(file, "any_use"));
  return job_model(&job, &plan, false);
}

const Rule *saved_rule(const Model *model, const char *name) {
  EACH_REF (const Rule *, rule, model->rules)
    if (equal(rule->name, name)) return rule;
  return NULL;
}

static const char *saved_counterexample(const char *path, const json_t *file, const Model *model,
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
      malformed_trace(path, format("step %d needs \"rule\" and \"arguments\"", i + 1));
    Move move = {.rule = saved_rule(model, name)};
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

Trace *replay_steps(const char *path, const json_t *file, const Protocol *protocol,
                    const Model *model, const char **refutation) {
  Counterexample counterexample;
  *refutation = saved_counterexample(path, file, model, &counterexample);
  return *refutation ? NULL : replay(protocol, model, &counterexample, refutation);
}

/* A corrected monitor may see the failure before the one that wrote the file did. */
static int moves_to_failure(const Model *model, const Moves *moves) {
  Interpreter *const interpreter = new_interpreter(model);
  int *const state = interpreter_initial(interpreter);
  EACH (i, moves->count) {
    const Move *const move = &moves->items[i];
    if (!interpreter_enabled(interpreter, state, move->rule, move->arguments)) break;
    if (interpreter_step(interpreter, state, move->rule)) return i + 1;
  }
  return moves->count;
}

Trace *replay_search(const char *path, const json_t *file, const Protocol *protocol,
                     const char **refutation) {
  Size size;
  const Model *const model = saved_search_model(path, file, protocol, &size, refutation);
  if (!model) return NULL;
  Counterexample counterexample;
  *refutation = saved_counterexample(path, file, model, &counterexample);
  if (*refutation) return NULL;
  if (monitor_correction(trace_revisions(path, file), counterexample.property, &size))
    counterexample.moves.count = moves_to_failure(model, &counterexample.moves);
  return replay(protocol, model, &counterexample, refutation);
}
