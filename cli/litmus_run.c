#include "cli/litmus_run.h"

#include "base/process.h"
#include "cli/job.h"
#include "cli/litmus_trace.h"
#include "cli/search_options.h"
#include "cli/trace_file.h"

#include <string.h>

enum {
  MOST_TRIED_DISTURBANCES = 4,
  BOUNDED_SHARE = 4, /* A search that will leave a bound anyway gets this fraction of the effort. */
  USUAL_GROWTH = 12, /* In states, from two disturbances to any number. */
};

typedef struct {
  LitmusRunner *runner;
  const Trial *trial;
  LitmusResult *result;
  const ShapeExplorer *explorer;
  Interner ends;       /* The distinct final states of a search, as the node of each thread. */
  const Datum *sought; /* If not NULL, the search ends at this outcome. */
  /* The first outcomes of their kinds, and the bounds under which a search finds them again. */
  const Datum *forbidden, *decided;
  LitmusBounds forbidden_within, decided_within;
  bool stopped; /* The result has its verdict. */
} TrialRun;

static const ShapeExplorer *explorer_for(LitmusRunner *runner, const LitmusShape *shape) {
  const Protocol *const protocol = runner->subject.protocol;
  const char *const key = shape_key(protocol, shape);
  EACH (i, runner->explorers.count)
    if (equal(runner->explorers.items[i]->key, key)) return runner->explorers.items[i];
  Diagnostics diagnostics = {0};
  ShapeExplorer *const explorer =
      NEW_WITH(ShapeExplorer, .key = key, .litmus = lower_litmus(protocol, shape, &diagnostics));
  exit_on_errors(&diagnostics);
  explorer->native = build_native(explorer->litmus->model, runner->reductions, !runner->optimises,
                                  runner->options.deadline);
  PUSH(runner->explorers, explorer);
  runner->has_new_explorer = true;
  return explorer;
}

void release_trial(LitmusRunner *runner, ArenaMark mark) {
  if (!runner->has_new_explorer) arena_release(mark);
  runner->has_new_explorer = false;
}

static bool on_marked(void *context, const uint64_t *state) {
  TrialRun *const run = context;
  const Seating *const seating = run->trial->seating;
  const LitmusTest *const test = run->trial->test;
  int nodes[MAX_TEST_THREADS];
  EACH (i, test->thread_count)
    nodes[i] = packed_element(run->explorer->native.layout, state, run->explorer->litmus->node,
                              (const int[]){seating->caches[i], seating->threads[i]});
  if (!run->sought) {
    intern_bytes(&run->ends, nodes, (size_t)test->thread_count * sizeof *nodes);
    return false;
  }
  Datum outcome[MAX_OBSERVED];
  outcome_at(seating->program, nodes, outcome);
  return !memcmp(outcome, run->sought, (size_t)test->observed.count * sizeof *outcome);
}

static SearchResult search_within(TrialRun *run, LitmusBounds bounds, uint64_t state_limit) {
  run->explorer = explorer_for(run->runner, &run->trial->seating->shape);
  load_program(run->explorer->litmus, run->trial->seating, bounds);
  SearchRequest request = native_request(&run->explorer->native, run->runner->options);
  request.state_limit = state_limit;
  request.context = run;
  request.on_marked = on_marked;
  return run_search(&run->explorer->native, request);
}

static void take_outcomes(TrialRun *run, LitmusBounds bounds) {
  const LitmusTest *const test = run->trial->test;
  LitmusResult *const result = run->result;
  EACH (i, run->ends.count) {
    int nodes[MAX_TEST_THREADS];
    Datum *const outcome = NEW_ARRAY(Datum, test->observed.count + 1);
    memcpy(nodes, interned_bytes(&run->ends, i), (size_t)test->thread_count * sizeof *nodes);
    outcome_at(run->trial->seating->program, nodes, outcome);
    if (!outcome_add(test, &result->outcomes, outcome)) continue;
    if (outcome_is_forbidden(run->trial, outcome) &&
        outcome_add(test, &result->forbidden, outcome) && !run->forbidden) {
      run->forbidden = outcome;
      run->forbidden_within = bounds;
    }
    if (!run->decided && outcome_decides(test, outcome)) {
      run->decided = outcome;
      run->decided_within = bounds;
    }
  }
  interner_free(&run->ends);
}

static void stop(TrialRun *run, LitmusVerdict verdict, const char *reason) {
  run->stopped = true;
  run->result->verdict = verdict;
  run->result->reason = reason;
}

static void show_trace(TrialRun *run, const Trace *trace) {
  LitmusRunner *const runner = run->runner;
  Text text = {0};
  text_printf(&text, "Threads: %s\n", seating_text(run->explorer->litmus, run->trial->seating));
  trace_text(&text, trace);
  run->result->trace_text = text_string(&text);
  run->result->trace = steps_json(trace);
  if (!runner->trace_path) return;
  const bool violated = run->result->verdict == LITMUS_VIOLATED;
  if (violated || !runner->trace_saved)
    save_trace(runner->trace_path, trace, litmus_setup(&runner->subject, run->trial));
  runner->trace_saved = true;
  if (violated) runner->trace_path = NULL;
}

/* The states of a complete search, or 0 if it had too many or stopped the run. */
static uint64_t explore(TrialRun *run, LitmusBounds bounds, uint64_t state_limit) {
  const SearchResult found = search_within(run, bounds, state_limit);
  const Native *const native = &run->explorer->native;
  run->result->states += found.states;
  take_outcomes(run, bounds);
  if (found.outcome == SEARCH_COMPLETE) return found.states;
  if (found.outcome == SEARCH_INCOMPLETE) {
    if (!state_limit || found.states < state_limit) stop(run, LITMUS_INCOMPLETE, found.cause);
    return 0;
  }
  if (found_property(&found) != PROPERTY_LIMIT) {
    const Trace *const trace = native_trace(run->runner->subject.protocol, native, &found, NULL);
    stop(run, LITMUS_VIOLATED, format("the property %s fails during the test", trace->property));
    show_trace(run, trace);
    return 0;
  }
  const char *const cause = limit_cause(native, &found);
  const bool channel = !equal(cause, run->explorer->litmus->beyond->message);
  int *const capacity = &run->trial->seating->shape.size.capacity;
  if (channel && run->runner->grows_channels && *capacity < MOST_GROWN_CAPACITY) {
    ++*capacity;
    return explore(run, bounds, state_limit);
  }
  stop(run, LITMUS_INCOMPLETE, channel ? format("%s; raise --capacity", cause) : cause);
  return 0;
}

/* Allows ever more disturbances while the effort lasts; returns the most that were searched whole,
   or -1. With a count of disturbances in each state, no limit soon costs less than a high one. */
static int climb(TrialRun *run, bool atomic) {
  const uint64_t effort = run->runner->effort / BOUNDED_SHARE + 1;
  LitmusBounds bounds = {0, atomic, run->runner->bounds.warm_any};
  uint64_t before = 0;

  for (; bounds.disturbances <= MOST_TRIED_DISTURBANCES; bounds.disturbances++) {
    /* The least that a test must pass is one disturbance between atomic transactions. */
    const bool required = atomic && bounds.disturbances <= 1;
    const uint64_t states = explore(run, bounds, required ? 0 : effort);
    if (!states) break;
    if (run->forbidden) return bounds.disturbances;
    const bool next_fits = !before || states / before * states <= 2 * effort;
    if (!next_fits && !(atomic && !bounds.disturbances)) return bounds.disturbances;
    if (bounds.disturbances == 2 && states * USUAL_GROWTH <= effort) {

      if (explore(run, (LitmusBounds){ANY_DISTURBANCES, atomic, bounds.warm_any},
                  atomic ? effort : run->runner->effort))
        return ANY_DISTURBANCES;
      if (run->stopped) return bounds.disturbances;
    }
    before = states;
  }
  return bounds.disturbances - 1;
}

static void explore_within_effort(TrialRun *run) {
  const int racing = climb(run, false);
  if (racing == ANY_DISTURBANCES || run->stopped) return;
  Strings parts = {0};
  if (racing >= 0) PUSH(parts, bounds_text((LitmusBounds){.disturbances = racing}));
  const int atomic = run->forbidden && racing >= 0 ? -1 : climb(run, true);
  if (atomic > racing)
    PUSH(parts, bounds_text((LitmusBounds){.disturbances = atomic, .atomic = true}));
  if (parts.count) run->result->bound = join(&parts, ", or ");
}

static void show_outcome(TrialRun *run, const Datum *outcome, LitmusBounds bounds,
                         const char *property) {
  run->sought = outcome;
  const SearchResult found = search_within(run, bounds, 0);
  if (found.outcome != SEARCH_FOUND || found_property(&found) >= 0) return;
  Trace *const trace =
      native_trace(run->runner->subject.protocol, &run->explorer->native, &found, property);
  conclude_litmus_trace(trace, &run->runner->subject, run->trial, outcome);
  show_trace(run, trace);
}

static void judge(TrialRun *run) {
  const Trial *const trial = run->trial;
  const LitmusResult *const result = run->result;
  const bool refuted = run->decided && outcome_refutes(trial->test, run->decided);
  if (result->verdict == LITMUS_VIOLATED) return;
  if (run->forbidden) {
    stop(run, LITMUS_VIOLATED,
         format("%s does not allow %s", run->runner->subject.model->name,
                outcome_text(trial->test, run->forbidden)));
    show_outcome(run, run->forbidden, run->forbidden_within, model_property);
    return;
  }
  if (trial->asserted && refuted)
    stop(run, LITMUS_VIOLATED, "the condition does not hold");
  else if (trial->asserted && !run->stopped && !run->decided &&
           trial->test->quantifier == QUANTIFIER_EXISTS)
    stop(run, result->bound ? LITMUS_INCOMPLETE : LITMUS_VIOLATED,
         "no outcome satisfies the condition");
  else if (!run->stopped && run->runner->subject.model && trial->reference.incomplete)
    stop(run, LITMUS_INCOMPLETE,
         format("the memory model's outcomes are not all known: %s", trial->reference.incomplete));
  if (refuted || (run->decided && run->runner->witnesses))
    show_outcome(run, run->decided, run->decided_within,
                 refuted ? condition_property : witness_property);
}

void run_trial(LitmusRunner *runner, const Trial *trial, LitmusResult *result) {
  TrialRun run = {.runner = runner, .trial = trial, .result = result};
  if (!trial->seating) {
    stop(&run, trial->reference.error ? LITMUS_ERROR : LITMUS_SKIPPED,
         trial->reference.error ? trial->reference.error : trial->problem);
    return;
  }
  result->verdict = LITMUS_HOLDS;
  result->explored = true;
  result->race = trial->reference.race;
  if (runner->flags_races)
    result->race = reference_run(trial->test, reference_model("hrf0"),
                                 (ReferenceLimits){.deadline = runner->options.deadline})
                       .race;
  if (runner->effort) {
    explore_within_effort(&run);
  } else {
    result->bound = bounds_text(runner->bounds);
    explore(&run, runner->bounds, 0);
  }
  judge(&run);
}
