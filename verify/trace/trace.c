#include "verify/trace/trace.h"

#include "verify/trace/causes.h"
#include "verify/trace/recorder.h"

#include <string.h>

static const char *judge_livelock(Trace *trace, Interpreter *interpreter, const int *state,
                                  const int *cycle_state) {
  if (trace->cycle_start >= 0) {
    if (!cycle_state ||
        memcmp(cycle_state, state, (size_t)interpreter->state_size * sizeof *state) != 0)
      return "the cycle does not return to its start";
    for (int i = trace->cycle_start; i < trace->steps.count; i++)
      if (trace->steps.items[i].move.rule->voluntary)
        return format("step %d of the cycle is voluntary", i + 1);
  }
  if (explore_trap(interpreter, state).drains)
    return "the outstanding work can still drain from the last state";
  PUSH(
      trace->conclusion,
      trace->cycle_start < 0
          ? "work is outstanding, and nothing can drain it"
          : format(
                "steps %d to %d can repeat for ever, and no other steps drain the outstanding work",
                trace->cycle_start + 1, trace->steps.count));
  return NULL;
}

/* Why the last state does not show the failure, or NULL. */
static const char *judge_state(Trace *trace, Interpreter *interpreter, const int *state,
                               const int *cycle_state) {
  const Model *const model = trace->model;
  const int property = index_of(&model->properties, trace->property);
  if (property < 0)
    return interpreter_evaluate(interpreter, state, model->marked)
               ? NULL
               : format("the last state does not show a failure of %s", printable(trace->property));
  if (property == model->livelock) return judge_livelock(trace, interpreter, state, cycle_state);
  if (property == model->deadlock) {
    if (!interpreter_evaluate(interpreter, state, model->outstanding))
      return "no work is outstanding in the last state";
    if (interpreter_can_progress(interpreter, state))
      return "the last state has a step that is not voluntary";
    PUSH(trace->conclusion, "work is outstanding, and no step can advance it");
    return NULL;
  }
  const Invariant *const broken = interpreter_broken_invariant(interpreter, state, property);
  if (!broken) return format("%s does not fail at the end", printable(trace->property));
  Strings parts = {0};
  if (broken->parameter)
    PUSH(parts, value_text(broken->parameter->domain, interpreter->bounds[broken->parameter->id]));
  PUSH(trace->conclusion, check_words(broken->check, &parts));
  return NULL;
}

static const char *run_moves(Trace *trace, Recorder *recorder, Interpreter *interpreter,
                             const Moves *moves) {
  const int *const state = trace->final_state;
  const int *cycle_state = NULL;
  EACH (i, moves->count) {
    const Move move = moves->items[i];
    if (i == trace->cycle_start) cycle_state = interpreter_copy(interpreter, state);
    if (!interpreter_enabled(interpreter, state, move.rule, move.arguments))
      return format("step %d, %s, is not enabled", i + 1, move.rule->name);
    const Stmt *const failure = record_move(recorder, move);
    if (!failure) continue;
    const bool expected =
        i + 1 == moves->count &&
        failure->check->property == index_of(&trace->model->properties, trace->property);
    return expected ? NULL
                    : format("step %d ends the run in another way: %s", i + 1,
                             trace->conclusion.items[0]);
  }
  return judge_state(trace, interpreter, state, cycle_state);
}

static void explain(Trace *trace, const ValueHistory *values, Interpreter *interpreter) {
  const int property = index_of(&trace->model->properties, trace->property);
  const bool is_of_values =
      equal(trace->property, "data-value") || equal(trace->property, "ordering");
  if (property < 0)
    explain_stale_read(trace, values, 0);
  else if (property == trace->model->deadlock || property == trace->model->livelock)
    explain_waits(trace, interpreter, trace->final_state);
  else if (!is_of_values || !explain_stale_read(trace, values, trace->steps.count - 1))
    explain_failure(trace);
}

Trace *replay(const Protocol *protocol, const Model *plain, const Counterexample *counterexample,
              const char **refutation) {
  Trace *const trace =
      NEW_WITH(Trace, .protocol = protocol, .model = plain, .property = counterexample->property,
               .cycle_start = counterexample->cycle_start);
  Interpreter *const interpreter = new_interpreter(plain);
  Recorder *const recorder = begin_recording(trace, interpreter, interpreter_initial(interpreter));
  *refutation = run_moves(trace, recorder, interpreter, &counterexample->moves);
  if (*refutation) return NULL;
  explain(trace, recorded_values(recorder), interpreter);
  return trace;
}

static const Rule *failing_step(Trace *trace, Interpreter *interpreter, const int *state,
                                int property) {
  for (Move move = {0}; next_move(interpreter, state, &move);) {
    int *const after = interpreter_copy(interpreter, state);
    const Stmt *const failure = interpreter_step(interpreter, after, move.rule);
    if (!failure || failure->check->property != property) continue;
    PUSH(trace->conclusion, failure_words(interpreter, failure, after));
    return move.rule;
  }
  return NULL;
}

Strings faults_of(const Protocol *protocol, const Model *plain, const int *state, int property,
                  const Rule **failing) {
  Trace trace = {.protocol = protocol, .model = plain, .cycle_start = -1};
  Interpreter *const interpreter = new_interpreter(plain);
  *failing = failing_step(&trace, interpreter, state, property);
  if (!*failing && property != PROPERTY_LIMIT) {
    trace.property = plain->properties.items[property];
    judge_state(&trace, interpreter, state, NULL);
  }
  if (trace.conclusion.count) list_waits(&trace, interpreter, state);
  return trace.conclusion;
}

Trace *search_trace(const Protocol *protocol, const SearchResult *result, const char *marked_name) {
  Counterexample counterexample = result->counterexample;
  if (result->property == FOUND_MARKED) counterexample.property = marked_name;
  const char *refutation = NULL;
  Trace *const trace = replay(protocol, result->plain, &counterexample, &refutation);
  if (!trace)
    path_is_wrong(result, format("the search's counterexample does not replay: %s", refutation));
  return trace;
}
