/* Random runs, against the interpreter and against the search with no reduction. */
#include "base/stop.h"
#include "gen/model/build.h"
#include "gen/native/bytecode/stepper.h"
#include "tests/support/grammar.h"
#include "tests/support/harness.h"
#include "tests/support/protocols.h"
#include "verify/job.h"

#include <string.h>

enum { QUICK_CASES = 12, MOST_STATES = 20000, STEPS = 100000, FEW_STEPS = 5000 };

static PlannedSearch *planned(const Protocol *protocol, int caches, int addresses,
                              const char *property) {
  Job *const job = NEW(Job);
  *job = new_job(protocol, make_size(protocol, caches, 1, addresses, NULL));
  job->properties = (Strings){0};
  PUSH(job->properties, property);
  PlannedSearch *const search =
      NEW_WITH(PlannedSearch, .job = job, .plan = job_plans(job).items[0]);
  search->plan.counts_branches = true;
  return search;
}

static SearchResult sample_in(Search search, uint64_t seed, uint64_t steps, Tier tier) {
  search.sampling = (Sampling){.seed = seed, .steps = steps};
  return run_search(&search, &(SearchSettings){.tier = tier});
}

static SearchResult sample(PlannedSearch *search, uint64_t steps) {
  return sample_in(job_search(search), 1, steps, TIER_AUTOMATIC);
}

static void assert_nothing_found(SearchResult result, uint64_t steps) {
  ck_assert(result.outcome == SEARCH_INCOMPLETE && result.met_state_limit && !result.met_limit);
  ck_assert_uint_eq(result.figures.states, steps);
}

static void assert_replays(const SearchResult *result) {
  const Model *const model = result->plain;
  const Counterexample *const shown = &result->counterexample;
  Interpreter *const interpreter = new_interpreter(model);
  int *const state = interpreter_initial(interpreter);
  EACH (i, shown->moves.count) {
    const Move *const move = &shown->moves.items[i];
    const int *const before = interpreter_copy(interpreter, state);
    ck_assert(interpreter_enabled(interpreter, state, move->rule, move->arguments));
    const Stmt *const failure = interpreter_step(interpreter, state, move->rule);
    if (failure) {
      ck_assert(i + 1 == shown->moves.count && failure->check->property == result->property);
      return;
    }
    ck_assert(result->property == model->livelock ||
              memcmp(before, state, (size_t)interpreter->state_size * sizeof *state) != 0);
  }
  if (result->property == FOUND_MARKED)
    ck_assert(interpreter_evaluate(interpreter, state, model->marked));
  else if (result->property == model->livelock)
    ck_assert(!explore_trap(interpreter, state).drains);
  else if (!interpreter_broken_invariant(interpreter, state, result->property))
    ck_assert(result->property == model->deadlock &&
              !interpreter_can_progress(interpreter, state) &&
              interpreter_evaluate(interpreter, state, model->outstanding));
}

static const char forgets_a_sharer[] =
    "#include \"msi.c\"\n"
    "static void REPLACED(add_sharer)(void) {\n"
    "  if (size(block.sharers) < 6) block.sharers |= requester;\n  next(S); await_unblock(); }";

/* The home answers a Get with ANSWER, and a cache asks again after a Nack. */
#define RETRIES(answer)                                                                            \
  "OPERATIONS(Load); CACHE(l1, I); HOME(home, Ready); MESSAGES(Get, Ack, Nack);\n"                 \
  "PER_LINE(home, tries, COUNTER(200) low; COUNTER(200) high;);\n"                                 \
  "CONTROLLER(l1) { ON(I, Load) { send(home, Get); AWAIT(Ack); perform(memory); }\n"               \
  "  ON(AWAITING(I, Ack), Nack) { send(home, Get); } }\n"                                          \
  "CONTROLLER(home) { ON(Ready, Get) { " answer " } }"

static const struct {
  const char *name, *text, *property;
  int caches, addresses, most_moves;
} faults[] = {
    {NULL, forgets_a_sharer, "swmr", 16, 2, 60},
    {NULL, RETRIES("if (size(everyone) > 9) send(sender, Nack); else send(sender, Ack);"),
     "livelock", 12, 1, 4},
    {NULL, RETRIES(""), "livelock", 4, 2, 2},
    {"lrcc-stalled-writeback", NULL, "deadlock", 6, 3, 25},
    {"rcc-o-silent-evict", NULL, "ordering", 4, 3, 20},
    {"rcc-o-stale-writeback", NULL, "single-owner", 6, 2, 25},
};

static PlannedSearch *planned_fault(int number) {
  const Protocol *const protocol = load_protocol(
      faults[number].name ? faults[number].name : scratch_file("fault.c", faults[number].text));
  return planned(protocol, faults[number].caches, faults[number].addresses,
                 faults[number].property);
}

START_TEST(each_kind_of_failure_is_found_and_shrunk) {
  const SearchResult result = sample(planned_fault(_i), STEPS);
  ck_assert_int_eq(result.outcome, SEARCH_FOUND);
  ck_assert_str_eq(result.counterexample.property, faults[_i].property);
  ck_assert_int_le(result.counterexample.moves.count, faults[_i].most_moves);
  assert_replays(&result);
}

/* The first drains only by 30 lucky choices in a row, and the second after 80,000 steps. */
static const char *const slow_to_drain[] = {
    RETRIES("if (tries.low == 30) send(sender, Ack); else send(sender, Nack);\n"
            "if (tries.low < 30 && choose(0, 1) == 1) tries.low++; else tries.low = 0;"),
    RETRIES("if (tries.high == 200) send(sender, Ack); else { send(sender, Nack);\n"
            "if (tries.low < 200) tries.low++; else { tries.low = 0; tries.high++; } }")};

START_TEST(a_suspect_that_is_no_trap_is_not_reported) {
  assert_nothing_found(sample(planned(protocol_of(slow_to_drain[_i]), 2, 1, "livelock"), FEW_STEPS),
                       FEW_STEPS);
}

START_TEST(a_seed_repeats_in_each_tier_and_with_more_steps) {
  Search search = job_search(planned_fault(3));
  const SearchResult first = sample_in(search, 7, STEPS, TIER_BYTECODE);
  const uint64_t steps = first.figures.states;
  search.context = search.model(search.context, first.capacity, false);
  search.model = fixed_model;
  assert_nothing_found(sample_in(search, 7, steps - 1, TIER_JIT), steps - 1);
  const SearchResult again = sample_in(search, 7, steps + 1, TIER_JIT);
  ck_assert(first.outcome == SEARCH_FOUND && again.figures.states == steps);
  ck_assert(!memcmp(first.figures.counts, again.figures.counts,
                    (size_t)first.plain->counter_count * sizeof(uint64_t)));
  ck_assert_int_eq(first.counterexample.moves.count, again.counterexample.moves.count);
  ck_assert_uint_ne(sample_in(search, 8, STEPS, TIER_JIT).figures.states, steps);
}

static bool is_really_marked(void *context, const Layout *layout, const uint64_t *state) {
  (void)context;
  Interpreter *const interpreter = new_interpreter(layout->model);
  ck_assert(interpreter_evaluate(interpreter, unpack_state(layout, interpreter, state),
                                 layout->model->marked));
  return true;
}

START_TEST(a_marked_state_is_shown_and_reached) {
  PlannedSearch *const marking = planned(load_protocol("lrcc"), 4, 2, "ordering");
  marking->plan.marks_synchronised = true;
  Search search = job_search(marking);
  search.on_marked = is_really_marked;
  const SearchResult result = sample_in(search, 1, STEPS, TIER_AUTOMATIC);
  ck_assert(result.outcome == SEARCH_FOUND && result.property == FOUND_MARKED);
  assert_replays(&result);
}

START_TEST(runs_end_without_steps_and_at_a_stop) {
  Model *const model = plain_model(protocol_of(RETRIES("send(sender, Ack);")), 2, 1, 1);
  EACH (i, model->rules.count) model->rules.items[i].guard = ex_bool(false);
  const Search search = {.model = fixed_model, .context = &(SearchModel){.plain = model}};
  assert_nothing_found(sample_in(search, 1, FEW_STEPS, TIER_AUTOMATIC), FEW_STEPS);
  set_time_limit(0.02);
  const SearchResult stopped = sample_in(search, 1, UINT64_MAX, TIER_AUTOMATIC);
  ck_assert(stopped.outcome == SEARCH_INCOMPLETE && stopped.cause && !stopped.met_state_limit);
}

START_TEST(a_channel_that_is_always_full_grows_or_is_a_limit) {
  const Protocol *const protocol =
      protocol_of("OPERATIONS(Load); CACHE(l1, I); HOME(home, Ready); MESSAGES(Get, Ack);\n"
                  "CONTROLLER(l1) { ON(I, Load) { send(home, Get); send(home, Get);\n"
                  "  AWAIT(Ack); AWAIT(Ack); perform(memory); } }\n"
                  "CONTROLLER(home) { ON(Ready, Get) { send(sender, Ack); } }");
  Search search = job_search(planned(protocol, 2, 1, "deadlock"));
  search.capacity = 1;
  const SearchResult grown = sample_in(search, 1, FEW_STEPS, TIER_AUTOMATIC);
  assert_nothing_found(grown, FEW_STEPS);
  ck_assert_int_eq(grown.capacity, 2);
  search.grows_channels = false;
  ck_assert(sample_in(search, 1, FEW_STEPS, TIER_AUTOMATIC).met_limit);
}

static int listed_steps(Stepper *stepper) {
  int count = involuntary_steps(stepper).count;
  EACH (actor, stepper->actors) count += voluntary_steps(stepper, actor).count;
  return count;
}

static bool is_listed(const Rule *rule) { return !rule->voluntary || !stmt_is_empty(rule->body); }

/* Every enabled step is listed, and leads to the interpreter's state. */
static void walk_beside_interpreter(const Model *model, bool jit) {
  const Layout *const layout = lay_out(model);
  Stepper *const stepper = new_stepper(layout, jit);
  Interpreter *const interpreter = new_interpreter(model);
  uint64_t *const packed = NEW_ARRAY(uint64_t, layout->packed_words);
  int *state = interpreter_initial(interpreter);
  begin_runs(stepper);
  restart(stepper);
  EACH (i, 200) {
    int moves = 0;
    for (Move move = {0}; next_move(interpreter, state, &move);) moves += is_listed(move.rule);
    ck_assert_int_eq(listed_steps(stepper), moves);
    const Enabled enabled =
        i % 3 ? involuntary_steps(stepper) : voluntary_steps(stepper, i / 3 % stepper->actors);
    if (!enabled.count) continue;
    const Step step = enabled.items[i * i / 7 % enabled.count];
    const Move move = move_of(stepper, step);
    int *const next = interpreter_copy(interpreter, state);
    ck_assert(interpreter_enabled(interpreter, next, move.rule, move.arguments));
    const Stmt *const failure = interpreter_step(interpreter, next, move.rule);
    ck_assert((try_step(stepper, step) == STEP_FAILED) == (failure != NULL));
    ck_assert(!failure || failure->check == failed_check(stepper));
    if (!failure) state = next;
    pack_state(layout, stepper->state, packed);
    ck_assert(!memcmp(unpack_state(layout, interpreter, packed), state,
                      (size_t)interpreter->state_size * sizeof *state));
  }
}

START_TEST(runs_of_a_random_protocol_agree_with_the_plain_search) {
  static const char *const properties[] = {"deadlock", "livelock", "data-value"};
  const Protocol *const protocol = protocol_of(
      random_text(file_text("tests/random_protocols.grammar"), "protocol", (uint64_t)_i));
  PlannedSearch *const search = planned(protocol, 2, 1 + _i % 2, properties[_i % 3]);
  const SearchResult sampled = sample(search, FEW_STEPS);
  if (sampled.outcome == SEARCH_FOUND) assert_replays(&sampled);
  Job job = *search->job;
  job.symmetry = job.merge = false;
  job.reductions = (Reductions){0};
  PlannedSearch unreduced = {.job = &job, .plan = search->plan};
  unreduced.plan.counts_branches = false;
  Search whole = job_search(&unreduced);
  whole.state_limit = MOST_STATES;
  const SearchResult searched = run_search(&whole, &(SearchSettings){.tier = TIER_JIT, .jobs = 1});
  ck_assert(searched.outcome != SEARCH_COMPLETE || sampled.outcome == SEARCH_INCOMPLETE);
  walk_beside_interpreter(reduce(searched.plain, (Reductions){.slice = true}), _i / 2 % 2);
}

START_TEST(a_large_system_steps_as_the_interpreter_does) {
  const Model *const model = plain_model(load_protocol("msi"), 6, 1, 2);
  walk_beside_interpreter(reduce(model, (Reductions){.slice = true}), true);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, each_kind_of_failure_is_found_and_shrunk, 0, COUNT_OF(faults));
  tcase_add_loop_test(tests, a_suspect_that_is_no_trap_is_not_reported, 0, COUNT_OF(slow_to_drain));
  tcase_add_test(tests, a_seed_repeats_in_each_tier_and_with_more_steps);
  tcase_add_test(tests, a_marked_state_is_shown_and_reached);
  tcase_add_test(tests, runs_end_without_steps_and_at_a_stop);
  tcase_add_test(tests, a_channel_that_is_always_full_grows_or_is_a_limit);
  tcase_add_test(tests, a_large_system_steps_as_the_interpreter_does);
  const int first = setting("RANDOM_FIRST_CASE", 0);
  tcase_add_loop_test(tests, runs_of_a_random_protocol_agree_with_the_plain_search, first,
                      first + setting("RANDOM_CASES", QUICK_CASES));
}
