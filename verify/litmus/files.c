#include "verify/litmus/files.h"

#include "base/stop.h"
#include "litmus/read/inputs.h"
#include "verify/litmus/random.h"

static bool has_caveat(const LitmusTest *test, const char *flag) {
  EACH (i, test->caveats.count)
    if (equal(test->caveats.items[i].flag, flag)) return true;
  return false;
}

void count_result(LitmusResults *results, const LitmusResult *result) {
  results->counts[result->verdict]++;
  if (result->verdict != VERDICT_HOLDS) return;
  results->bounded += result->bound != NULL;
  results->unjudged += result->trial && !result->trial->judged && !result->trial->asserted;
  results->strengthened += has_caveat(result->test, "strengthened");
  results->unending += result->ending != ENDING_ALWAYS;
  results->kindless += result->lacks_kind;
}

void add_result(LitmusResults *results, const LitmusResult *result) {
  count_result(results, result);
  results->take(results->context, result);
}

static void add_gap(Strings *unchecked, const char *before, int tests, const char *after) {
  if (tests) PUSH(*unchecked, format("%s%d test%s%s", before, tests, tests == 1 ? "" : "s", after));
}

Strings unchecked_by_tests(const LitmusResults *results) {
  const int *const counts = results->counts;
  Strings unchecked = {0};
  PUSH(unchecked, "any program but these");
  add_gap(&unchecked, "what the bounds of ", results->bounded, " leave out");
  add_gap(&unchecked, "the outcomes of ", results->unjudged, ", for a race or for want of a model");
  add_gap(&unchecked, "what the weaker atomics or fences of ", results->strengthened,
          " would allow");
  add_gap(&unchecked, "the executions of ", results->unending, " that never end");
  add_gap(&unchecked, "the kinds of ", results->kindless, " that the kinds file does not name");
  if (results->search_gap) PUSH(unchecked, results->search_gap);
  add_gap(&unchecked, "", counts[VERDICT_SKIPPED], " that the protocol cannot run");
  add_gap(&unchecked, "", counts[VERDICT_INCOMPLETE] + counts[VERDICT_ERROR], ", to the end");
  return unchecked;
}

static LitmusResult run_on_model(ModelRun run, const LitmusTest *test) {
  const ReferenceResult found = reference_run(test, run.model, 0);
  if (found.error)
    return (LitmusResult){.test = test, .verdict = VERDICT_ERROR, .reason = found.error};
  LitmusResult result = {.test = test,
                         .explored = true,
                         .outcomes = found.outcomes,
                         .race = found.race,
                         .ending = found.ending,
                         .unending = found.unending,
                         .states = (uint64_t)found.states};
  const bool refuted = found.decided && outcome_refutes(test, found.decided);
  if (refuted || (found.decided && run.witnesses)) {
    result.execution = found.witness;
    result.execution_outcome = found.decided;
  }
  const bool fails =
      refuted ||
      (!found.incomplete && !observe_outcomes(test, &found.outcomes, found.ending).condition_holds);
  if (fails && (test->asserted || run.asserts)) {
    result.verdict = VERDICT_VIOLATED;
    result.reason = condition_failure(test, refuted, found.ending);
  } else {
    result.verdict = found.incomplete ? VERDICT_INCOMPLETE : VERDICT_HOLDS;
    result.reason = found.incomplete;
  }
  return result;
}

static void run_file(LitmusRunner *runner, ModelRun run, const char *path, const TestKinds *kinds,
                     LitmusResults *results) {
  const double start = now_seconds();
  LitmusResult result = {.verdict = VERDICT_ERROR};
  const int64_t number = runner ? random_number(path) : -1;
  const LitmusTest *test = number < 0 ? litmus_load(path, &result.reason) : NULL;
  const TestKind *const kind = test && kinds ? find_kind(kinds, test->name) : NULL;
  if (kind) test = with_kind(test, kind->quantifier);
  Trial trial;
  if (number >= 0) {
    result = run_random_program(runner, (uint64_t)number);
  } else if (test && runner) {
    trial = prepare_trial(&runner->subject, test);
    result = run_trial(runner, &trial);
  } else if (test) {
    result = run_on_model(run, test);
  }
  result.path = path;
  result.lacks_kind = test && kinds && !kind;
  result.seconds = now_seconds() - start;
  add_result(results, &result);
}

void run_files_on_protocol(LitmusRunner *runner, TestFiles files, LitmusResults *results) {
  if (!runner->bounds.warm_any)
    results->search_gap =
        "the warming of lines that no thread of the cache will access (--warm-any)";
  EACH (i, files.paths.count) {
    const ArenaMark mark = arena_mark();
    run_file(runner, (ModelRun){0}, files.paths.items[i], files.kinds, results);
    release_trial(runner, mark);
  }
}

void run_files_on_model(ModelRun run, TestFiles files, LitmusResults *results) {
  EACH (i, files.paths.count) {
    const ArenaMark mark = arena_mark();
    run_file(NULL, run, files.paths.items[i], files.kinds, results);
    arena_release(mark);
  }
}
