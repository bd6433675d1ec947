#include "cli/mutate_checks.h"

#include "cli/litmus_inputs.h"
#include "cli/search_options.h"

#include <stdio.h>
#include <string.h>

enum {
  OPTIMISED_FROM_STATES = 1000000, /* From here on, a slow compile repays itself. */
  MOST_EXTRA_STATES = 1000000,     /* For a size that the user did not ask for. */
  /* A fault can make the states endless in effect, so a mutant's search has a limit. */
  GROWTH_FACTOR = 20,
  LEAST_STATE_LIMIT = 1000000,
  LITMUS_EFFORT = 10000,
  LITMUS_COST = 300000, /* In states, roughly: the tests run before any search with more. */
  /* The most in a small litmus test: caches, threads of a cache and addresses; values; nodes. */
  SMALL_COUNT = 2,
  SMALL_VALUES = 8,
  SMALL_NODES = 64,
};

Finding finding_of(Fate fate, const char *reason) {
  Finding finding = {.fate = fate};
  snprintf(finding.reason, sizeof finding.reason, "%s", reason);
  return finding;
}

static Finding invalid(const Diagnostics *diagnostics) {
  const char *const text = text_string(&diagnostics->text), *const error = strstr(text, "error: ");
  const char *const message = error ? error + strlen("error: ") : text;
  return finding_of(FATE_INVALID, substring(message, strcspn(message, "\n")));
}

/* Transactions are not merged, so that whatever the search finds is real; it is replayed too. */
static Finding run_one(const Gauntlet *gauntlet, const Protocol *protocol, MutantCheck *wanted,
                       uint64_t state_limit) {
  const Job *const job = &gauntlet->job;
  for (Size size = wanted->size;; size.capacity++) {
    Diagnostics diagnostics = {0};
    const Model *const model =
        lower_search(protocol, &size, &wanted->plan, job->symmetry, false, &diagnostics);
    if (!model) return invalid(&diagnostics);
    const Native native = build_native(
        model, job->reductions, wanted->states < OPTIMISED_FROM_STATES, gauntlet->options.deadline);
    SearchRequest request = native_request(&native, gauntlet->options);
    request.state_limit = state_limit;
    const SearchResult result = run_search(&native, request);
    const char *const where = size_text(protocol, &size);
    if (result.outcome == SEARCH_INCOMPLETE)
      return finding_of(FATE_INCOMPLETE, format("%s, at %s", result.cause, where));
    if (result.outcome == SEARCH_COMPLETE) {
      wanted->size = size;
      wanted->states = result.states;
      return finding_of(FATE_SURVIVED, "");
    }
    if (found_property(&result) != PROPERTY_LIMIT)
      return finding_of(FATE_CAUGHT,
                        format("%s is violated at %s",
                               native_trace(protocol, &native, &result, NULL)->property, where));
    if (!job->grows_channels || size.capacity >= MOST_GROWN_CAPACITY)
      return finding_of(FATE_INCOMPLETE, format("%s, at %s", limit_cause(&native, &result), where));
  }
}

static LitmusRunner runner_for(const Gauntlet *gauntlet, const Protocol *protocol) {
  LitmusRunner runner = {.subject = gauntlet->subject,
                         .options = gauntlet->options,
                         .reductions = gauntlet->job.reductions,
                         .bounds = {.disturbances = ANY_DISTURBANCES},
                         .effort = LITMUS_EFFORT,
                         .grows_channels = gauntlet->job.grows_channels};
  runner.subject.protocol = protocol;
  return runner;
}

static bool is_small(const Protocol *protocol, const LitmusShape *shape) {
  return size_caches(protocol, &shape->size) <= SMALL_COUNT &&
         size_threads(protocol, &shape->size) <= SMALL_COUNT &&
         shape->size.addresses <= SMALL_COUNT && shape->values <= SMALL_VALUES &&
         shape->nodes <= SMALL_NODES && !shape->barriers;
}

static Finding run_test(LitmusRunner *runner, const Trial *trial) {
  const Protocol *const protocol = runner->subject.protocol;
  LitmusShape *const shape = trial->seating ? &trial->seating->shape : NULL;
  /* With idle threads and unused addresses added, all small tests cost one compile. */
  if (shape && !has_instances(protocol) && is_small(protocol, shape)) {
    *shape = (LitmusShape){
        make_size(protocol, SMALL_COUNT, SMALL_COUNT, SMALL_COUNT, shape->size.parameters),
        SMALL_VALUES, SMALL_NODES, 0};
    shape->size.capacity = runner->subject.capacity;
  }
  LitmusResult result = {.path = trial->test->name, .test = trial->test};
  run_trial(runner, trial, &result);
  json_decref(result.trace);
  if (result.verdict == LITMUS_HOLDS) return finding_of(FATE_SURVIVED, "");
  return finding_of(result.verdict == LITMUS_VIOLATED ? FATE_CAUGHT : FATE_INCOMPLETE,
                    format("litmus test %s: %s", trial->test->name, result.reason));
}

/* Keeps the first violation, or else the first cause of doubt. Returns whether to go on. */
static bool take(Finding *worst, Finding finding) {
  const bool final = finding.fate == FATE_CAUGHT || finding.fate == FATE_INVALID;
  if (final || worst->fate == FATE_SURVIVED) *worst = finding;
  return !final;
}

Finding check_mutant(const Gauntlet *gauntlet, const Fault *fault) {
  Diagnostics diagnostics = {0};
  const Protocol *const mutant = with_fault(gauntlet->job.protocol, fault, &diagnostics);
  if (!mutant) return invalid(&diagnostics);
  Finding worst = finding_of(FATE_SURVIVED, "");
  LitmusRunner runner = runner_for(gauntlet, mutant);
  EACH (i, gauntlet->checks.count) {
    MutantCheck check = gauntlet->checks.items[i];
    if (!check.is_litmus &&
        !take(&worst,
              run_one(gauntlet, mutant, &check, check.states * GROWTH_FACTOR + LEAST_STATE_LIMIT)))
      return worst;
    EACH (k, check.is_litmus ? gauntlet->tests.count : 0) {
      const Trial trial = prepare_trial(&runner.subject, gauntlet->tests.items[k]);
      if (!take(&worst, run_test(&runner, &trial))) return worst;
    }
  }
  return worst;
}

static void add_check_in_order(Gauntlet *gauntlet, MutantCheck check) {
  PUSH(gauntlet->checks, check);
  MutantCheck *const checks = gauntlet->checks.items;
  for (int i = gauntlet->checks.count - 1; i > 0 && checks[i - 1].states > check.states; i--) {
    checks[i] = checks[i - 1];
    checks[i - 1] = check;
  }
}

Strings check_descriptions(const Gauntlet *gauntlet) {
  Strings lines = {0};
  EACH (i, gauntlet->checks.count) {
    const MutantCheck *const check = &gauntlet->checks.items[i];
    PUSH(lines, check->is_litmus ? format("%d litmus test%s", gauntlet->tests.count,
                                          gauntlet->tests.count == 1 ? "" : "s")
                                 : format("%s at %s", plan_name(&check->plan),
                                          size_text(gauntlet->job.protocol, &check->size)));
  }
  return lines;
}

/* An `extra` size is left out if it is too large. */
static Finding add_size(Gauntlet *gauntlet, int caches, int threads, int addresses, bool extra) {
  Job job = gauntlet->job;
  job.size = make_size(job.protocol, caches, threads, addresses, job.size.parameters);
  job.size.capacity = gauntlet->job.size.capacity;
  job.size.atomic = gauntlet->job.size.atomic;
  if (caches > MAX_CACHES || size_problem(job.protocol, &job.size))
    return finding_of(FATE_SURVIVED, "");
  const SearchPlans plans = job_plans(&job);
  EACH (i, plans.count) {
    MutantCheck search = {
        .size = job.size, .plan = plans.items[i], .states = extra ? 0 : OPTIMISED_FROM_STATES};
    const Finding finding = run_one(gauntlet, job.protocol, &search, extra ? MOST_EXTRA_STATES : 0);
    if (finding.fate == FATE_INCOMPLETE && extra) continue;
    if (finding.fate != FATE_SURVIVED) return finding;
    add_check_in_order(gauntlet, search);
  }
  return finding_of(FATE_SURVIVED, "");
}

static Finding add_tests(Gauntlet *gauntlet, const Strings *named) {
  static const char *const bundled[] = {"suite", "programs"};
  const Strings paths = named->count ? litmus_paths(named->items, named->count)
                                     : litmus_paths(bundled, COUNT_OF(bundled));
  LitmusRunner runner = runner_for(gauntlet, gauntlet->job.protocol);
  EACH (i, paths.count) {
    const char *error = NULL;
    const LitmusTest *const test = litmus_load(paths.items[i], &error);
    if (!test) fatal("%s", error);
    const Trial trial = prepare_trial(&runner.subject, test);
    if (!trial.seating && named->count)
      fatal("%s: %s", printable(paths.items[i]),
            trial.reference.error ? trial.reference.error : trial.problem);
    if (!trial.seating ||
        (!named->count && !is_small(runner.subject.protocol, &trial.seating->shape)))
      continue;
    const Finding finding = run_test(&runner, &trial);
    /* Some bundled programs are broken on purpose. */
    if (finding.fate == FATE_CAUGHT && trial.asserted && !named->count) continue;
    if (finding.fate != FATE_SURVIVED) return finding;
    PUSH(gauntlet->tests, test);
  }
  if (gauntlet->tests.count)
    add_check_in_order(gauntlet, (MutantCheck){.is_litmus = true, .states = LITMUS_COST});
  return finding_of(FATE_SURVIVED, "");
}

Finding prepare_gauntlet(Gauntlet *gauntlet, const Strings *test_paths, bool with_litmus) {
  const Protocol *const protocol = gauntlet->job.protocol;
  const Size *const size = &gauntlet->job.size;
  const int caches = size_caches(protocol, size), threads = size_threads(protocol, size);
  const bool can_grow = !has_instances(protocol);
  Finding finding = size->addresses > 1 ? add_size(gauntlet, caches, threads, 1, true)
                                        : finding_of(FATE_SURVIVED, "");
  if (finding.fate == FATE_SURVIVED)
    finding = add_size(gauntlet, caches, threads, size->addresses, false);
  if (finding.fate == FATE_SURVIVED && with_litmus && (protocol->memory_model || test_paths->count))
    finding = add_tests(gauntlet, test_paths);
  if (finding.fate == FATE_SURVIVED && can_grow && threads == 1)
    finding = add_size(gauntlet, caches, 2, 1, true);
  if (finding.fate == FATE_SURVIVED && can_grow)
    finding = add_size(gauntlet, caches + 1, threads, 1, true);
  return finding;
}
