/* What is proved of a random protocol for any number of caches holds at each size, and its states
   lie in the invariant. `make random-any` sets RANDOM_CASES, and then each case is listed. */
#include "tests/support/any_size.h"
#include "tests/support/grammar.h"
#include "tests/support/protocols.h"

#include <stdlib.h>
#include <string.h>

enum { QUICK_CASES = 6, PROOF_MEMORY = 40 << 20, MOST_SEARCHED = 100000 };
/* The interpreter is slow, and more so with each cache. Where there are more states than it lists,
   a walk goes on into the depths. */
enum { MOST_LISTED_ALONE = 8000, WALK_STEPS = 200 };

/* Positions among the controllers that the grammar declares. */
enum { FIRST_KIND = 1, SECOND_KIND };

typedef struct {
  const char *path;
  const ViewProof *proof;
  Interpreter *interpreter;
  unsigned short seed[3];
  int checked;
} Inspection;

static bool has_facts(const Inspection *inspection, const int *state) {
  const Exprs *const facts = &inspection->interpreter->model->facts;
  EACH (i, facts->count)
    if (!interpreter_evaluate(inspection->interpreter, state, facts->items[i])) return false;
  return true;
}

static void assert_in_invariant(Inspection *inspection, const int *state) {
  const int caches = inspection->interpreter->model->caches->size;
  bool is_in = has_facts(inspection, state);
  EACH (i, caches)
    is_in &= has_view(&inspection->proof->result.set, inspection->interpreter, state, i);
  if (!is_in)
    ck_abort_msg("%s: a state of %d caches is outside the invariant", inspection->path, caches);
  inspection->checked++;
}

/* False for a move that has no successor. */
static bool take_move(const Inspection *inspection, int *state, const Move *move) {
  interpreter_enabled(inspection->interpreter, state, move->rule, move->arguments);
  const Stmt *const failed = interpreter_step(inspection->interpreter, state, move->rule);
  if (failed && failed->check->property != PROPERTY_NO_STEP)
    ck_abort_msg("%s is proved, and %s", inspection->path, failed->check->message);
  return !failed;
}

/* Returns whether those were all the states. */
static bool list_states(Inspection *inspection, const int *initial) {
  Interpreter *const interpreter = inspection->interpreter;
  int *const state = interpreter_copy(interpreter, initial);
  int *const next = interpreter_copy(interpreter, initial);
  Interner states = {0};
  intern_state(&states, interpreter, initial);
  const int caches = interpreter->model->caches->size, most = MOST_LISTED_ALONE / caches / caches;
  int listed = 0;
  for (; listed < states.count && listed < most; listed++) {
    load_state(&states, interpreter, listed, state);
    assert_in_invariant(inspection, state);
    for (Move move = {0}; states.count <= most && next_move(interpreter, state, &move);) {
      memcpy(next, state, (size_t)interpreter->state_size * sizeof *state);
      if (take_move(inspection, next, &move)) intern_state(&states, interpreter, next);
    }
  }
  const bool is_whole = listed == states.count;
  interner_free(&states);
  return is_whole;
}

static void walk(Inspection *inspection, const int *state) {
  EACH (step, WALK_STEPS) {
    Moves moves = {0};
    for (Move move = {0}; next_move(inspection->interpreter, state, &move);) PUSH(moves, move);
    if (!moves.count) return;
    int *const next = interpreter_copy(inspection->interpreter, state);
    const Move *const move = &moves.items[nrand48(inspection->seed) % moves.count];
    if (take_move(inspection, next, move)) state = next;
    assert_in_invariant(inspection, state);
  }
}

/* With two kinds, the last cache is of the second. Returns the number of states looked at. */
static int check_states(const char *path, const ViewProof *proof, int caches) {
  Model *const model = proof->views.model;
  set_cache_count(model, caches);
  Inspection inspection = {
      .path = path, .proof = proof, .interpreter = new_interpreter(model), .seed = {1}};
  int *const initial = NEW_ARRAY(int, inspection.interpreter->state_size);
  EACH (i, model->kind ? caches : 0)
    initial[inspection.interpreter->offsets[model->kind->id] + i] =
        i < caches - 1 ? FIRST_KIND : SECOND_KIND;
  interpreter_step(inspection.interpreter, initial, &(Rule){.body = model->initial});
  if (!list_states(&inspection, initial)) walk(&inspection, initial);
  return inspection.checked;
}

/* This model is lowered for the one size. Returns whether the search came to its end. */
static bool search_size(const char *path, const Job *job, const ViewProof *proof) {
  PlannedSearch planned = {.job = job, .plan = proof->plan};
  planned.plan.traced = 0;
  Search search = job_search(&planned);
  search.state_limit = MOST_SEARCHED;
  const SearchResult result = run_search(&search, &(SearchSettings){.jobs = 1, .tier = TIER_JIT});
  ck_assert_msg(result.outcome == SEARCH_COMPLETE || result.met_state_limit,
                "%s: %s is proved, and fails at %s", path, plan_name(&proof->plan),
                size_text(job->protocol, &job->size));
  return result.outcome == SEARCH_COMPLETE;
}

static const char *confirm(const char *path, const Job *job, const char *options,
                           const ViewProof *proof) {
  const int others = proof->views.model->kind ? 1 : 0, most = proof->views.bound + 2;
  int finished = 0, states = 0;
  for (int caches = 1 + others; caches <= most && caches <= MAX_CACHES; caches++) {
    const Job sized =
        job_with(job->protocol, replaced(options, " any", format(" %d", caches - others)));
    /* After two sizes that do not fit, a search would see only the first steps. */
    if (caches <= finished + others + 2 && search_size(path, &sized, proof)) finished = caches;
    states += check_states(path, proof, caches);
  }
  ck_assert_int_gt(states, 0);
  return format("%s: bound %d, whole searches up to %d, %d states in the invariant",
                plan_name(&proof->plan), proof->views.bound, finished, states);
}

/* Returns whether all its properties were proved. */
static bool try_case(int number) {
  const char *const text =
      random_text(file_text("tests/random_protocols.grammar"), "unbounded", (uint64_t)number);
  const char *const path = keep_random_case(format("any-%d.c", number), text);
  const char *const options = split(text + strlen("// "), '\n').items[0];
  Job job = job_with(load_protocol(path), options);
  job.reductions.slice = number % 4 != 2;
  job.reductions.reset_dead = number % 4 != 3;
  const SearchPlans plans = job_plans(&job);
  const PlanOutcome *const outcomes =
      prove_plans(&job, &plans, &(SearchSettings){.jobs = 1, .memory_limit = PROOF_MEMORY}, NULL);
  Strings proofs = {0};
  const char *open = NULL;
  EACH (i, plans.count) {
    if (outcomes[i].is_proved) PUSH(proofs, confirm(path, &job, options, &outcomes[i].proof));
    if (outcomes[i].unproved.count) open = outcomes[i].unproved.items[0].explanation.items[0];
  }
  if (getenv("RANDOM_CASES"))
    printf("case %d: %s; %s; %.150s\n", number,
           !open          ? "proved"
           : proofs.count ? "partly proved"
                          : "not proved",
           join(&proofs, "; "), open ? open : "");
  ck_assert_int_eq(fflush(stdout), 0);
  return !open;
}

START_TEST(a_proof_holds_at_each_size) { try_case(_i); }

START_TEST(some_quick_case_is_proved) {
  int proved = 0;
  EACH (i, QUICK_CASES) proved += try_case(i + 1);
  ck_assert_int_gt(proved, 0);
}

void add_tests(TCase *tests) {
  const int first = setting("RANDOM_FIRST_CASE", 1);
  if (getenv("RANDOM_CASES"))
    tcase_add_loop_test(tests, a_proof_holds_at_each_size, first,
                        first + setting("RANDOM_CASES", 1));
  else
    tcase_add_test(tests, some_quick_case_is_proved);
}
