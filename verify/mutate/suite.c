#include "verify/mutate/suite.h"

#include "litmus/read/inputs.h"

#include <stdio.h>

enum {
  MOST_EXTRA_STATES = 1000000, /* For a size that the user did not ask for. */
  /* A fault can make the states endless in effect, so a mutant's search has a limit. */
  GROWTH_FACTOR = 20,
  LEAST_STATE_LIMIT = 1000000,
  LITMUS_EFFORT = 10000,
  LITMUS_COST = 300000, /* In states, roughly: the tests run before any search with more. */
  /* The most in a small litmus test: caches, threads of a cache and addresses. */
  SMALL_COUNT = 2,
};

Finding finding_of(Fate fate, const char *reason) {
  Finding finding = {.fate = fate};
  snprintf(finding.reason, sizeof finding.reason, "%s", reason);
  return finding;
}

static Finding invalid(const Diagnostics *diagnostics) {
  return finding_of(FATE_INVALID, first_error(diagnostics));
}

/* Transactions are not merged, so that whatever the search finds is real; it is replayed too. */
static Finding run_one(const MutationSuite *suite, const Protocol *protocol, MutantCheck *wanted,
                       uint64_t state_limit) {
  Job job = suite->job;
  job.protocol = protocol;
  job.size = wanted->size;
  job.merge = false;
  job.reductions.permute_threads = true;
  PlannedSearch planned = {.job = &job, .plan = wanted->plan};
  Search search = job_search(&planned);
  search.state_limit = state_limit;
  const SearchResult result = run_search(&search, &suite->settings);
  if (planned.diagnostics.count) return invalid(&planned.diagnostics);
  job.size.capacity = result.capacity;
  const char *const where = size_text(protocol, &job.size);
  if (result.outcome == SEARCH_FOUND)
    return finding_of(FATE_CAUGHT, format("%s is violated at %s",
                                          search_trace(protocol, &result, NULL)->property, where));
  if (result.outcome != SEARCH_COMPLETE)
    return finding_of(FATE_INCOMPLETE, format("%s, at %s", result.cause, where));
  wanted->size = job.size;
  wanted->states = result.figures.states;
  return finding_of(FATE_SURVIVED, "");
}

static LitmusRunner runner_for(const MutationSuite *suite, const Protocol *protocol) {
  LitmusRunner runner = {.subject = suite->subject,
                         .settings = suite->settings,
                         .reductions = suite->job.reductions,
                         .bounds = {.disturbances = ANY_DISTURBANCES},
                         .effort = LITMUS_EFFORT,
                         .grows_channels = suite->job.grows_channels};
  runner.subject.protocol = protocol;
  return runner;
}

/* With idle threads and unused addresses added, all small tests cost one compile. Returns a trial
   with no placement for a test that is not small. */
static Trial small_trial(const LitmusRunner *runner, const LitmusTest *test) {
  LitmusSubject *const subject = arena_copy(&runner->subject, sizeof *subject);
  const Protocol *const protocol = subject->protocol;
  if (!has_instances(protocol))
    subject->seats.caches = subject->seats.threads = subject->seats.addresses = SMALL_COUNT;
  Trial trial = prepare_trial(subject, test);
  LitmusShape *const shape = trial.placement ? &trial.placement->shape : NULL;
  if (shape && (size_caches(protocol, &shape->size) > SMALL_COUNT ||
                size_threads(protocol, &shape->size) > SMALL_COUNT ||
                shape->size.addresses > SMALL_COUNT || !take_common_tables(shape)))
    trial.placement = NULL;
  return trial;
}

static Trial trial_for(const LitmusRunner *runner, const LitmusTest *test) {
  const Trial small = small_trial(runner, test);
  return small.placement ? small : prepare_trial(&runner->subject, test);
}

static Finding run_test(LitmusRunner *runner, const Trial *trial) {
  const LitmusResult result = run_trial(runner, trial);
  if (result.verdict == VERDICT_HOLDS) return finding_of(FATE_SURVIVED, "");
  return finding_of(result.verdict == VERDICT_VIOLATED ? FATE_CAUGHT : FATE_INCOMPLETE,
                    format("litmus test %s: %s", trial->test->name, result.reason));
}

/* Keeps the first violation, or else the first cause of doubt. Returns whether to go on. */
static bool take(Finding *worst, Finding finding) {
  const bool final = finding.fate == FATE_CAUGHT || finding.fate == FATE_INVALID;
  if (final || worst->fate == FATE_SURVIVED) *worst = finding;
  return !final;
}

Finding check_mutant(const MutationSuite *suite, const Fault *fault) {
  Diagnostics diagnostics = {0};
  const Protocol *const mutant = with_fault(suite->job.protocol, fault, &diagnostics);
  if (!mutant) return invalid(&diagnostics);
  Finding worst = finding_of(FATE_SURVIVED, "");
  LitmusRunner runner = runner_for(suite, mutant);
  EACH (i, suite->checks.count) {
    MutantCheck check = suite->checks.items[i];
    if (!check.is_litmus &&
        !take(&worst,
              run_one(suite, mutant, &check, check.states * GROWTH_FACTOR + LEAST_STATE_LIMIT)))
      return worst;
    if (!check.is_litmus) continue;
    EACH (k, suite->tests.count) {
      const Trial trial = trial_for(&runner, suite->tests.items[k]);
      if (!take(&worst, run_test(&runner, &trial))) return worst;
    }
  }
  return worst;
}

static void add_check_in_order(MutationSuite *suite, MutantCheck check) {
  PUSH(suite->checks, check);
  MutantCheck *const checks = suite->checks.items;
  for (int i = suite->checks.count - 1; i > 0 && checks[i - 1].states > check.states; i--) {
    checks[i] = checks[i - 1];
    checks[i - 1] = check;
  }
}

Strings check_descriptions(const MutationSuite *suite) {
  Strings lines = {0};
  EACH_REF (const MutantCheck *, check, suite->checks)
    PUSH(lines, check->is_litmus ? how_many(suite->tests.count, "litmus test")
                                 : format("%s at %s", plan_name(&check->plan),
                                          size_text(suite->job.protocol, &check->size)));
  return lines;
}

/* An `extra` size is left out if it is too large. */
static Finding add_size(MutationSuite *suite, int caches, int threads, int addresses, int words,
                        bool extra) {
  Job job = suite->job;
  job.size.words = words;
  job.size = with_limits_of(
      make_size(job.protocol, caches, threads, addresses, job.size.parameters), &job.size);
  if (caches > MAX_CACHES || size_problem(job.protocol, &job.size))
    return finding_of(FATE_SURVIVED, "");
  const SearchPlans plans = job_plans(&job);
  EACH (i, plans.count) {
    MutantCheck search = {.size = job.size, .plan = plans.items[i]};
    const Finding finding = run_one(suite, job.protocol, &search, extra ? MOST_EXTRA_STATES : 0);
    if (finding.fate == FATE_INCOMPLETE && extra) continue;
    if (finding.fate != FATE_SURVIVED) return finding;
    add_check_in_order(suite, search);
  }
  return finding_of(FATE_SURVIVED, "");
}

/* An eviction that keeps its line does harm only in a full cache. A protocol need not be made for
   one, so this check is left out where the protocol itself fails it. */
static void add_full_caches(MutationSuite *suite) {
  const Job *const job = &suite->job;
  MutantCheck search = {.size = job->size};
  search.size.ways = 1;
  bool limits = false;
  EACH (i, job->protocol->controllers.count)
    limits |= is_short_of_ways(job->protocol->controllers.items[i], &search.size);
  if (!limits || job->size.ways || index_of(&job->properties, "deadlock") < 0) return;
  search.plan.properties = STRINGS("deadlock", "livelock");
  if (run_one(suite, job->protocol, &search, MOST_EXTRA_STATES).fate == FATE_SURVIVED)
    add_check_in_order(suite, search);
}

static Finding add_tests(MutationSuite *suite, const Strings *named) {
  static const char *const bundled[] = {"suite", "programs"};
  const Strings paths = named->count ? litmus_paths(named->items, named->count)
                                     : litmus_paths(bundled, COUNT_OF(bundled));
  LitmusRunner runner = runner_for(suite, suite->job.protocol);
  EACH_ITEM (const char *, path, paths) {
    const char *error = NULL;
    const LitmusTest *const test = litmus_load(path, &error);
    if (!test) fatal("%s", error);
    const Trial trial = named->count ? trial_for(&runner, test) : small_trial(&runner, test);
    if (!trial.placement && named->count)
      fatal("%s: %s", printable(path),
            trial.reference.error ? trial.reference.error : trial.problem);
    if (!trial.placement) continue;
    const Finding finding = run_test(&runner, &trial);
    /* Some bundled programs are broken on purpose. */
    if (finding.fate == FATE_CAUGHT && trial.asserted && !named->count) continue;
    if (finding.fate != FATE_SURVIVED) return finding;
    PUSH(suite->tests, test);
  }
  if (suite->tests.count)
    add_check_in_order(suite, (MutantCheck){.is_litmus = true, .states = LITMUS_COST});
  return finding_of(FATE_SURVIVED, "");
}

Finding prepare_suite(MutationSuite *suite, const Strings *test_paths, bool with_litmus) {
  const Protocol *const protocol = suite->job.protocol;
  const Size *const size = &suite->job.size;
  const int caches = size_caches(protocol, size), threads = size_threads(protocol, size);
  const bool can_grow = !has_instances(protocol);
  Finding finding = size->addresses > 1 ? add_size(suite, caches, threads, 1, size->words, true)
                                        : finding_of(FATE_SURVIVED, "");
  if (finding.fate == FATE_SURVIVED)
    finding = add_size(suite, caches, threads, size->addresses, size->words, false);
  if (finding.fate == FATE_SURVIVED && with_litmus && (protocol->memory_model || test_paths->count))
    finding = add_tests(suite, test_paths);
  if (finding.fate == FATE_SURVIVED && can_grow && threads == 1)
    finding = add_size(suite, caches, 2, 1, size->words, true);
  if (finding.fate == FATE_SURVIVED && can_grow)
    finding = add_size(suite, caches + 1, threads, 1, size->words, true);
  if (finding.fate == FATE_SURVIVED && protocol->knows_words && size->words == 1)
    finding = add_size(suite, caches, threads, 1, 2, true);
  if (finding.fate == FATE_SURVIVED) add_full_caches(suite);
  return finding;
}
