#include "verify/litmus/replay.h"

#include "litmus/read/kinds.h"
#include "verify/saved/trace.h"

#include <string.h>

static json_t *seats_json(const Protocol *protocol, const Seats *seats) {
  Strings pinned = {0}, kinds = {0};
  EACH (i, protocol->parameters.count)
    if (seats->pinned && seats->pinned[i]) PUSH(pinned, protocol->parameters.items[i]->name);
  EACH (i, seats->kinds.count) PUSH(kinds, seats->kinds.items[i]->name);
  return json_pack("{s:i, s:i, s:i, s:i, s:o, s:o}", "caches", seats->caches, "threads_per_cache",
                   seats->threads, "addrs", seats->addresses, "words", seats->words, "pinned",
                   strings_json(&pinned), "thread_kinds", strings_json(&kinds));
}

json_t *litmus_setup(const Trial *trial) {
  const LitmusSubject *const subject = trial->subject;
  const Protocol *const protocol = subject->protocol;
  const Source *const source = trial->test->source;
  json_t *const parameters =
      checked_json(json_pack("{s:i}", "capacity", trial->placement->shape.size.capacity));
  if (subject->ways) set_json(parameters, "ways", json_integer(subject->ways));
  EACH (i, protocol->parameters.count)
    set_json(parameters, protocol->parameters.items[i]->name,
             json_integer(subject->seats.parameters[i]));
  json_t *const test =
      checked_json(json_pack("{s:s, s:s, s:s*}", "path", printable(source->path), "text",
                             source->text, "model", subject->model ? subject->model->name : NULL));
  set_json(test, "kind", json_string(kind_name(trial->test->quantifier)));
  set_json(test, "joins", json_true());
  set_json(test, "seats", seats_json(protocol, &subject->seats));
  return checked_json(json_pack("{s:o, s:o}", "parameters", parameters, "litmus", test));
}

const char *placement_text(const LitmusClient *litmus, const Placement *placement) {
  Strings parts = {0};
  EACH (i, placement->program->test->thread_count)
    PUSH(parts,
         format("P%d on %s%s", i, litmus->model->caches->names[placement->caches[i]],
                litmus->system->threads->size > 1 ? format(" as thread %d", placement->threads[i])
                                                  : ""));
  return join(&parts, ", ");
}

void conclude_litmus_trace(Trace *trace, const Trial *trial, const Datum *outcome) {
  const LitmusSubject *const subject = trial->subject;
  const char *const fault = subject->model && equal(trace->property, model_property)
                                ? format("%s does not allow", subject->model->name)
                            : outcome_refutes(trial->test, outcome) ? "refutes its condition"
                                                                    : "satisfies its condition";
  PUSH(trace->conclusion, format("the test %s ends in %s which %s", trial->test->name,
                                 outcome_text(trial->test, outcome), fault));
}

bool is_litmus_trace(const json_t *file) { return json_object_get(file, "litmus") != NULL; }

static int saved_number(const char *path, const json_t *file, const char *name, int least, int most,
                        int fallback) {
  const json_t *const value = json_object_get(json_object_get(file, "parameters"), name);
  if (!value) return fallback;
  if (!json_is_integer(value) || json_integer_value(value) < least ||
      json_integer_value(value) > most)
    malformed_trace(path, format("the parameter %s is out of range", name));
  return (int)json_integer_value(value);
}

static bool lists(const json_t *array, const char *name) {
  for (size_t i = 0; i < json_array_size(array); i++) {
    const char *const item = json_string_value(json_array_get(array, i));
    if (item && equal(item, name)) return true;
  }
  return false;
}

/* In a file without "seats", everything follows the test. */
static Seats saved_seats(const char *path, const json_t *json, const Protocol *protocol,
                         const int *values) {
  bool *const pinned = NEW_ARRAY(bool, protocol->parameters.count);
  Seats seats = {.parameters = values, .pinned = pinned};
  if (!json) return seats;
  if (!integer_field(json, "caches", 0, MAX_CACHES, &seats.caches) ||
      !integer_field(json, "threads_per_cache", 0, MAX_THREADS, &seats.threads) ||
      !integer_field(json, "addrs", 0, MAX_ADDRESSES, &seats.addresses) ||
      (json_object_get(json, "words") && !integer_field(json, "words", 0, MAX_WORDS, &seats.words)))
    malformed_trace(
        path, "\"seats\" needs caches, threads_per_cache, addrs and any words within their limits");
  EACH (i, protocol->parameters.count)
    pinned[i] = lists(json_object_get(json, "pinned"), protocol->parameters.items[i]->name);
  const json_t *const kinds = json_object_get(json, "thread_kinds");
  for (size_t i = 0; i < json_array_size(kinds); i++) {
    const char *const name = json_string_value(json_array_get(kinds, i));
    const Controller *const kind = name ? kind_of_cache(protocol, name) : NULL;
    if (!kind) malformed_trace(path, "\"thread_kinds\" must list caches of the protocol");
    PUSH(seats.kinds, kind);
  }
  return seats;
}

static LitmusSubject saved_subject(const char *path, const json_t *file, const Protocol *protocol) {
  int *const values = NEW_ARRAY(int, protocol->parameters.count);
  EACH (i, protocol->parameters.count) {
    const Parameter *const parameter = protocol->parameters.items[i];
    values[i] = saved_number(path, file, parameter->name, parameter->least, parameter->most,
                             parameter->standard);
  }
  const char *const model =
      json_string_value(json_object_get(json_object_get(file, "litmus"), "model"));
  return (LitmusSubject){
      .protocol = protocol,
      .seats = saved_seats(path, json_object_get(json_object_get(file, "litmus"), "seats"),
                           protocol, values),
      .lacks_join = !json_is_true(json_object_get(json_object_get(file, "litmus"), "joins")),
      .model = model ? named_model(model) : NULL,
      .ways = find_parameter(protocol, "ways")
                  ? 0
                  : saved_number(path, file, "ways", 1, MAX_ADDRESSES, 0),
      .capacity = saved_number(path, file, "capacity", 1, MAX_CAPACITY, 1)};
}

static const LitmusTest *saved_test(const char *path, const json_t *file) {
  const char *name = NULL, *text = NULL, *error = NULL;
  if (json_unpack(json_object_get(file, "litmus"), "{s:s, s:s}", "path", &name, "text", &text))
    malformed_trace(path, "\"litmus\" needs \"path\" and \"text\"");
  const Source *const source = source_decode(format("%s", name), text, strlen(text), &error);
  if (!source) malformed_trace(path, error);
  Diagnostics diagnostics = {0};
  const LitmusTest *const test = litmus_read(source, &diagnostics);
  exit_on_errors(&diagnostics);
  /* A kinds file may have replaced the test's quantifier. */
  const json_t *const kind = json_object_get(json_object_get(file, "litmus"), "kind");
  Quantifier quantifier = test->quantifier;
  if (kind && !(json_is_string(kind) && named_kind(json_string_value(kind), &quantifier)))
    malformed_trace(path, "\"kind\" must be Allowed, Forbidden or Required");
  return with_kind(test, quantifier);
}

static const Datum *final_outcome(const LitmusClient *litmus, const Placement *placement,
                                  const int *state) {
  Interpreter *const interpreter = new_interpreter(litmus->model);
  const LitmusTest *const test = placement->program->test;
  int nodes[MAX_TEST_THREADS];
  EACH (i, test->thread_count)
    nodes[i] = interpreter_evaluate(interpreter, state, node_of_thread(litmus, placement, i));
  Datum *const outcome = NEW_ARRAY(Datum, test->observed.count + 1);
  outcome_at(placement->program, nodes, outcome);
  return outcome;
}

/* Bounds only leave steps out, so a trace needs none to replay. */
static const LitmusClient *unbounded_client(const Trial *trial) {
  Diagnostics diagnostics = {0};
  LitmusClient *const litmus =
      lower_litmus(trial->subject->protocol, &trial->placement->shape, &diagnostics);
  exit_on_errors(&diagnostics);
  load_program(litmus, trial->placement,
               (LitmusBounds){.disturbances = ANY_DISTURBANCES, .warm_any = true});
  return litmus;
}

/* For a trace that has no join: whether its outcome stays the same if one follows its code. */
static bool survives_join(const Trace *trace, const Trial *saved, const Datum *outcome) {
  enum { MOST_STEPS = 10000 };
  LitmusSubject subject = *saved->subject;
  subject.lacks_join = false;
  const Trial trial = prepare_trial(&subject, saved->test);
  if (!trial.placement || !trial.placement->program->joins) return trial.placement;
  const LitmusClient *const litmus = unbounded_client(&trial);
  Interpreter *const interpreter = new_interpreter(litmus->model);
  int *const state = interpreter_initial(interpreter);
  for (int i = 0; !interpreter_evaluate(interpreter, state, litmus->model->marked); i++) {
    Move move = {0};
    if (i < trace->steps.count && !state[interpreter->offsets[litmus->closing->id]]) {
      move = trace->steps.items[i].move;
      move.rule = saved_rule(litmus->model, move.rule->name);
      if (!move.rule || !interpreter_enabled(interpreter, state, move.rule, move.arguments))
        return false;
    } else if (i > MOST_STEPS || !next_move(interpreter, state, &move)) {
      return false;
    }
    if (interpreter_step(interpreter, state, move.rule)) return false;
  }
  return !memcmp(outcome, final_outcome(litmus, trial.placement, state),
                 (size_t)trial.test->observed.count * sizeof *outcome);
}

const Trace *replay_litmus(const char *path, const json_t *file, const Protocol *protocol,
                           const char **refutation, bool *is_outdated) {
  const LitmusSubject subject = saved_subject(path, file, protocol);
  const Trial trial = prepare_trial(&subject, saved_test(path, file));
  *refutation = trial.reference.error ? trial.reference.error : trial.problem;
  if (!trial.placement) return NULL;
  const LitmusClient *const litmus = unbounded_client(&trial);
  Trace *const trace = replay_steps(path, file, protocol, litmus->model, refutation);
  if (!trace || index_of(&litmus->model->properties, trace->property) >= 0) return trace;
  const Datum *const outcome = final_outcome(litmus, trial.placement, trace->final_state);
  const bool shown =
      equal(trace->property, model_property)
          ? outcome_is_forbidden(&trial, outcome)
          : equal(trace->property,
                  outcome_refutes(trial.test, outcome) ? condition_property : witness_property) &&
                outcome_decides(trial.test, outcome);
  if (!shown) {
    *refutation = format("the test ends in %s which does not violate %s",
                         outcome_text(trial.test, outcome), printable(trace->property));
    return NULL;
  }
  *is_outdated = subject.lacks_join && !survives_join(trace, &trial, outcome);
  if (*is_outdated) {
    *refutation = "its steps replay, but its final memory rests on a load that may return an older "
                  "value; run the test again";
    return NULL;
  }
  conclude_litmus_trace(trace, &trial, outcome);
  return trace;
}
