/* What is proved of a random protocol for any number of caches holds in searches at each size, and
   the checker of certificates confirms it. A proof is also run beside the ordinary model, and ends
   the test if they differ. `make random-any` sets RANDOM_CASES, and then each case is listed. */
#include "tests/support/any_size.h"
#include "tests/support/grammar.h"
#include "tests/support/protocols.h"
#include "verify/proof/views/view_checker.h"

#include <stdlib.h>
#include <string.h>

enum {
  QUICK_CASES = 12,
  PROOF_MEMORY = 20 << 20,
  MOST_SEARCHED = 30000,
  MOST_CHECKED_NODES = 2000
};

typedef struct {
  int proofs;   /* Of which a search of several caches came to its end. */
  int breaches; /* Proofs that failed, of what a search finds violated. */
} Tally;

typedef struct {
  const char *path, *options;
  Job job;
} Case;

/* This model is lowered for the one size. With two kinds of cache, the second adds one. */
static SearchResult search_size(const Case *random, SearchPlan plan, int caches) {
  const Job job =
      job_with(random->job.protocol, replaced(random->options, " any", format(" %d", caches)));
  PlannedSearch planned = {.job = &job, .plan = plan};
  planned.plan.traced = 0;
  Search search = job_search(&planned);
  search.state_limit = MOST_SEARCHED;
  return run_search(&search, &(SearchSettings){.jobs = 1, .tier = TIER_JIT});
}

static const char *confirm(const Case *random, const ViewProof *proof, Tally *tally) {
  const char *const name = plan_name(&proof->plan);
  int finished = 0;
  /* After two sizes that do not fit, a search would see only the first steps. */
  for (int caches = 1; caches < proof->lockstep.caches && caches <= finished + 2; caches++) {
    const SearchResult result = search_size(random, proof->plan, caches);
    ck_assert_msg(result.outcome == SEARCH_COMPLETE || result.met_state_limit,
                  "%s: %s is proved, and fails at %d caches", random->path, name, caches);
    if (result.outcome == SEARCH_COMPLETE) finished = caches;
  }
  ck_assert_msg(proof->lockstep.states, "%s: %s met no ordinary model", random->path, name);
  if (proof->result.set.nodes.count <= MOST_CHECKED_NODES) {
    /* A certificate would leave out a livelock for which there is no measure. */
    if (!proof->result.drains) proof->views.model->livelock = -1;
    const char *const refutation = check_view_set(&proof->views, &proof->result.set, 1).refutation;
    ck_assert_msg(!refutation, "%s: the proof of %s is refuted: %s", random->path, name,
                  refutation);
  }
  tally->proofs += finished > 1;
  return format("%s: bound %d, whole searches up to %d, %d states matched", name,
                proof->views.bound, finished, proof->lockstep.states);
}

static void try_case(int number, Tally *tally) {
  const char *const text =
      random_text(file_text("tests/random_protocols.grammar"), "unbounded", (uint64_t)number);
  Case random = {.path = keep_random_case(format("any-%d.c", number), text),
                 .options = split(text + strlen("// "), '\n').items[0]};
  random.job = job_with(load_protocol(random.path), random.options);
  random.job.reductions.slice = number % 4 != 2;
  random.job.reductions.reset_dead = number % 4 != 3;
  const SearchPlans plans = job_plans(&random.job);
  const PlanOutcome *const outcomes = prove_plans(
      &random.job, &plans, &(SearchSettings){.jobs = 1, .memory_limit = PROOF_MEMORY}, NULL);
  Strings proofs = {0};
  const char *open = NULL;
  EACH (i, plans.count) {
    if (outcomes[i].is_proved) PUSH(proofs, confirm(&random, &outcomes[i].proof, tally));
    if (outcomes[i].unproved.count) open = outcomes[i].unproved.items[0].explanation.items[0];
    tally->breaches +=
        outcomes[i].suspect && search_size(&random, plans.items[i], 2).outcome == SEARCH_FOUND;
  }
  if (getenv("RANDOM_CASES"))
    printf("case %d: %s; %s; %.150s\n", number,
           !open          ? "proved"
           : proofs.count ? "partly proved"
                          : "not proved",
           join(&proofs, "; "), open ? open : "");
  ck_assert_int_eq(fflush(stdout), 0);
}

START_TEST(a_proof_holds_at_each_size) { try_case(_i, &(Tally){0}); }

/* A prover that proves nothing, or cases with no fault to find, would pass the other checks. */
START_TEST(the_quick_cases_have_proofs_and_faults) {
  Tally tally = {0};
  EACH (i, QUICK_CASES) try_case(i + 1, &tally);
  ck_assert_int_ge(tally.proofs, QUICK_CASES / 4);
  ck_assert_int_ge(tally.breaches, 1);
}

void add_tests(TCase *tests) {
  const int first = setting("RANDOM_FIRST_CASE", 1);
  if (getenv("RANDOM_CASES"))
    tcase_add_loop_test(tests, a_proof_holds_at_each_size, first,
                        first + setting("RANDOM_CASES", 1));
  else
    tcase_add_test(tests, the_quick_cases_have_proofs_and_faults);
}
