/* A test's threads do little, but warming loads and evictions ("disturbances") can come between
   any two of their steps, and multiply the states. So unless the user sets the bounds, a test gets
   as many as its effort pays for. With an effort of 8,000,000 states, say:

       disturbances   0        1         2         3
       states         3,000    60,000    700,000   too many for a share of the effort

   Each search here is complete within its bound, and the result says "at most 2 disturbances".
   Had the third been small, a search with no bound would have come next. Where racing
   transactions leave a bound, the climb is made again with atomic ones, which reach further on the
   same effort. Whatever any search finds is a real execution; only "holds" is bounded.

   A search with no bound reaches final states last, so it too is preceded by such a climb, which
   finds most faults in far fewer states. */
#include "verify/litmus/runner.h"

#include "verify/litmus/replay.h"

#include <string.h>

enum {
  MOST_TRIED_DISTURBANCES = 4,
  BOUNDED_SHARE = 4, /* A search that will leave a bound anyway gets this fraction of the effort. */
  LEAST_GROWTH = 48, /* In states, from two disturbances to any number, with room to spare. */
};

typedef struct {
  LitmusRunner *runner;
  const Trial *trial;
  LitmusResult *result;
  LitmusClient *litmus; /* Of the present search, */
  LitmusBounds bounds;  /* as are these. */
  Interner ends;        /* The distinct final states of a search, as the node of each thread. */
  const Datum *sought;  /* If not NULL, the search ends at this outcome. */
  /* The first outcomes of their kinds, and the bounds under which a search finds them again. */
  const Datum *forbidden, *decided;
  LitmusBounds forbidden_within, decided_within;
  bool searched;           /* Some search has come to its end. */
  Diagnostics diagnostics; /* The protocol may have no model at the test's size. */
} TrialRun;

static ShapeModel *shape_model(LitmusRunner *runner, const LitmusShape *shape,
                               Diagnostics *diagnostics) {
  const Protocol *const protocol = runner->subject.protocol;
  const char *const key = shape_key(protocol, shape);
  EACH (i, runner->shapes.count)
    if (equal(runner->shapes.items[i]->key, key)) return runner->shapes.items[i];
  LitmusClient *const litmus = lower_litmus(protocol, shape, diagnostics);
  if (!litmus) return NULL;
  ShapeModel *const made =
      NEW_WITH(ShapeModel, .key = key, .litmus = litmus, .model = {.plain = litmus->model});
  PUSH(runner->shapes, made);
  runner->has_new_shape = true;
  return made;
}

void release_trial(LitmusRunner *runner, ArenaMark mark) {
  if (!runner->has_new_shape) arena_release(mark);
  runner->has_new_shape = false;
}

static SearchModel *loaded_model(void *context, int capacity, bool merge) {
  (void)merge;
  TrialRun *const run = context;
  Placement *const placement = run->trial->placement;
  placement->shape.size.capacity = capacity;
  ShapeModel *const shape = shape_model(run->runner, &placement->shape, &run->diagnostics);
  if (!shape) return NULL;
  /* Runs and searches each make their own explorer, when they first need it. */
  bool *const is_ready = &shape->is_ready[run->runner->sampling.steps > 0];
  run->runner->has_new_shape |= !*is_ready;
  *is_ready = true;
  run->litmus = shape->litmus;
  load_program(run->litmus, placement, run->bounds);
  return &shape->model;
}

static bool on_marked(void *context, const Layout *layout, const uint64_t *state) {
  TrialRun *const run = context;
  const Placement *const placement = run->trial->placement;
  const LitmusTest *const test = run->trial->test;
  int nodes[MAX_TEST_THREADS];
  EACH (i, test->thread_count)
    nodes[i] = packed_element(layout, state, run->litmus->node,
                              (const int[]){placement->caches[i], placement->threads[i]});
  if (!run->sought) {
    intern_bytes(&run->ends, nodes, (size_t)test->thread_count * sizeof *nodes);
    return false;
  }
  Datum outcome[MAX_OBSERVED];
  outcome_at(placement->program, nodes, outcome);
  return !memcmp(outcome, run->sought, (size_t)test->observed.count * sizeof *outcome);
}

static SearchResult search_within(TrialRun *run, LitmusBounds bounds, uint64_t state_limit) {
  const LitmusRunner *const runner = run->runner;
  run->bounds = bounds;
  const Search search = {.model = loaded_model,
                         .context = run,
                         .capacity = run->trial->placement->shape.size.capacity,
                         .grows_channels = runner->grows_channels,
                         .reductions = runner->reductions,
                         .state_limit = state_limit,
                         .sampling = runner->sampling,
                         .on_marked = on_marked};
  return run_search(&search, &runner->settings);
}

static void take_outcomes(TrialRun *run, LitmusBounds bounds) {
  const LitmusTest *const test = run->trial->test;
  LitmusResult *const result = run->result;
  EACH (i, run->ends.count) {
    int nodes[MAX_TEST_THREADS];
    Datum *const outcome = NEW_ARRAY(Datum, test->observed.count + 1);
    memcpy(nodes, interned_bytes(&run->ends, i), (size_t)test->thread_count * sizeof *nodes);
    outcome_at(run->trial->placement->program, nodes, outcome);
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

static void stop(TrialRun *run, Verdict verdict, const char *reason) {
  run->result->verdict = verdict;
  run->result->reason = reason;
}

static bool stopped(const TrialRun *run) { return run->result->verdict != VERDICT_UNDECIDED; }

static void show_trace(TrialRun *run, const Trace *trace) {
  run->result->trace = trace;
  run->result->placement = placement_text(run->litmus, run->trial->placement);
}

/* The states of a complete search, or 0 if it had too many or stopped the run. */
static uint64_t explore(TrialRun *run, LitmusBounds bounds, uint64_t state_limit) {
  const SearchResult found = search_within(run, bounds, state_limit);
  run->result->states += found.figures.states;
  take_outcomes(run, bounds);
  if (found.outcome == SEARCH_COMPLETE) {
    run->searched = true;
    return found.figures.states;
  }
  if (found.outcome == SEARCH_FOUND) {
    const Trace *const trace = search_trace(run->runner->subject.protocol, &found, NULL);
    stop(run, VERDICT_VIOLATED, format("the property %s fails during the test", trace->property));
    show_trace(run, trace);
  } else if (run->diagnostics.count) {
    const Text *const errors = &run->diagnostics.text;
    stop(run, VERDICT_ERROR, substring(errors->bytes, errors->length - 1));
    run->result->explored = false;
  } else if (!found.met_state_limit) {
    stop(run, VERDICT_INCOMPLETE, found.cause);
  }
  return 0;
}

/* Whether a search with no bound looks to fit, given the states with one and two disturbances. */
static bool all_may_fit(uint64_t with_one, uint64_t with_two, uint64_t effort) {
  const uint64_t step = with_two / with_one, growth = 2 * step * step;
  return with_two * (growth > LEAST_GROWTH ? growth : LEAST_GROWTH) <= effort;
}

/* Allows ever more disturbances while the effort lasts; returns the most that were searched whole,
   or -1. With a count of disturbances in each state, no limit soon costs less than a high one. */
static int climb(TrialRun *run, LitmusBounds bounds) {
  const uint64_t effort = run->runner->effort, share = effort / BOUNDED_SHARE + 1;
  LitmusBounds any = bounds;
  any.disturbances = ANY_DISTURBANCES;
  uint64_t before = 0;
  for (bounds.disturbances = 0; bounds.disturbances <= MOST_TRIED_DISTURBANCES;
       bounds.disturbances++) {
    /* The least that a test must pass is one disturbance between atomic transactions. */
    const bool required = bounds.atomic && bounds.disturbances <= 1;
    const uint64_t states = explore(run, bounds, required ? run->runner->state_limit : share);
    if (!states) break;
    if (run->forbidden) return bounds.disturbances;
    if (before && states / before * states > 2 * share) return bounds.disturbances;
    if (bounds.disturbances == 2 && all_may_fit(before, states, effort)) {
      if (explore(run, any, bounds.atomic ? share : effort)) return ANY_DISTURBANCES;
      if (stopped(run)) return bounds.disturbances;
    }
    before = states;
  }
  return bounds.disturbances - 1;
}

static void explore_exhaustively(TrialRun *run) {
  const LitmusBounds asked = run->runner->bounds;
  const LitmusBounds widest = {.disturbances = ANY_DISTURBANCES, .warm_any = true};
  if (explore(run, widest, run->runner->effort / BOUNDED_SHARE + 1)) return;
  if (!stopped(run) && !run->forbidden && !asked.warm_any) climb(run, asked);
  if (!stopped(run) && !run->forbidden && climb(run, widest) == ANY_DISTURBANCES) return;
  if (run->forbidden)
    run->result->bound = "the search ended at a forbidden outcome";
  else if (!stopped(run))
    explore(run, asked, run->runner->state_limit);
}

static void explore_within_effort(TrialRun *run) {
  LitmusBounds kind = {.warm_any = run->runner->bounds.warm_any};
  const int racing = climb(run, kind);
  if (racing == ANY_DISTURBANCES || stopped(run)) return;
  /* A test that has not ended may only lack an eviction, so it gets all the effort at once. */
  const LitmusBounds none = {.disturbances = ANY_DISTURBANCES,
                             .warm_any = run->runner->bounds.warm_any};
  if (!run->result->outcomes.count && explore(run, none, run->runner->effort)) return;
  Strings parts = {0};
  if (racing >= 0) PUSH(parts, bounds_text((LitmusBounds){.disturbances = racing}));
  kind.atomic = true;
  const int atomic = run->forbidden && racing >= 0 ? -1 : climb(run, kind);
  if (atomic > racing)
    PUSH(parts, bounds_text((LitmusBounds){.disturbances = atomic, .atomic = true}));
  if (parts.count) run->result->bound = join(&parts, ", or ");
}

static void show_outcome(TrialRun *run, const Datum *outcome, LitmusBounds bounds,
                         const char *property) {
  run->sought = outcome;
  const SearchResult found = search_within(run, bounds, 0);
  if (found.outcome != SEARCH_FOUND || found.property != FOUND_MARKED) return;
  Trace *const trace = search_trace(run->runner->subject.protocol, &found, property);
  conclude_litmus_trace(trace, run->trial, outcome);
  show_trace(run, trace);
}

/* With no outcome, every condition and model would be satisfied by a test that can never end. */
static void judge_ending(TrialRun *run) {
  const Trial *const trial = run->trial;
  run->result->ending = trial->reference.ending;
  if (stopped(run) || run->result->outcomes.count) return;
  if (!run->result->ending) run->result->ending = ENDING_ENDLESS;
  if (!trial->reference.outcomes.count || !(trial->judged || trial->asserted)) return;
  const char *const model = trial->subject->model ? trial->subject->model->name : "sc";
  run->result->over_budget = run->result->bound != NULL;
  if (run->result->bound)
    stop(run, VERDICT_INCOMPLETE,
         format("no execution ends within the bound, though some do under %s", model));
  else
    stop(run, VERDICT_VIOLATED, format("no execution ends, though some do under %s", model));
}

const char *condition_failure(const LitmusTest *test, bool refuted, Ending ending) {
  if (refuted || test->quantifier != QUANTIFIER_FORALL) return "the condition does not hold";
  return ending == ENDING_DEADLOCK ? "the condition does not hold, since a barrier can deadlock"
                                   : "the condition does not hold, since no execution ends";
}

/* Whether a `forall` fails for executions that have no outcome, under the model too. */
static bool hangs(const TrialRun *run) {
  const LitmusResult *const result = run->result;
  const ReferenceResult *const reference = &run->trial->reference;
  return run->trial->test->quantifier == QUANTIFIER_FORALL && reference->ending &&
         (result->ending == ENDING_DEADLOCK || !result->outcomes.count);
}

static void judge(TrialRun *run) {
  const Trial *const trial = run->trial;
  const LitmusResult *const result = run->result;
  const bool refuted = run->decided && outcome_refutes(trial->test, run->decided);
  if (result->verdict == VERDICT_VIOLATED) return;
  if (run->forbidden) {
    stop(run, VERDICT_VIOLATED,
         format("%s does not allow %s%s", trial->subject->model->name,
                outcome_text(trial->test, run->forbidden),
                trial->by_fences ? " across these fences" : ""));
    show_outcome(run, run->forbidden, run->forbidden_within, model_property);
    return;
  }
  if (trial->asserted && (refuted || (!stopped(run) && hangs(run))))
    stop(run, VERDICT_VIOLATED, condition_failure(trial->test, refuted, result->ending));
  else if (trial->asserted && !stopped(run) && !run->decided &&
           trial->test->quantifier == QUANTIFIER_EXISTS)
    stop(run, result->bound ? VERDICT_INCOMPLETE : VERDICT_VIOLATED,
         "no outcome satisfies the condition");
  else if (!stopped(run) && trial->subject->model && trial->reference.incomplete)
    stop(run, VERDICT_INCOMPLETE,
         format("the memory model's outcomes are not all known: %s", trial->reference.incomplete));
  if (refuted || (run->decided && run->runner->witnesses))
    show_outcome(run, run->decided, run->decided_within,
                 refuted ? condition_property : witness_property);
}

LitmusResult run_trial(LitmusRunner *runner, const Trial *trial) {
  LitmusResult result = {.path = trial->test->name, .test = trial->test, .trial = trial};
  TrialRun run = {.runner = runner, .trial = trial, .result = &result};
  if (!trial->placement) {
    stop(&run, trial->reference.error ? VERDICT_ERROR : VERDICT_SKIPPED,
         trial->reference.error ? trial->reference.error : trial->problem);
    return result;
  }
  result.explored = true;
  result.race = trial->reference.race;
  if (runner->flags_races)
    result.race = reference_run(trial->test, reference_model("hrf0"), 0).race;
  if (runner->effort && runner->exhaustive) {
    explore_exhaustively(&run);
  } else if (runner->effort) {
    explore_within_effort(&run);
  } else {
    result.bound = runner->sampling.steps ? "random runs" : bounds_text(runner->bounds);
    explore(&run, runner->bounds, runner->state_limit);
    run.searched |= runner->sampling.steps > 0;
  }
  if (!stopped(&run) && !run.searched && !run.forbidden) {
    stop(&run, VERDICT_INCOMPLETE, "even its smallest search has too many states");
    result.over_budget = true;
  }
  judge_ending(&run);
  judge(&run);
  if (!stopped(&run)) result.verdict = VERDICT_HOLDS;
  return result;
}
