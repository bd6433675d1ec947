/* Every reduction, and the generated code itself, against the interpreter's plain search. */
#include "engine/explicit/native.h"
#include "gen/model/build.h"
#include "gen/native/emit_c.h"
#include "tests/support/harness.h"
#include "tests/support/protocols.h"
#include "verify/job.h"
#include "verify/trace/trace.h"

#include <string.h>

typedef struct {
  const char *name, *property;
  int caches, addresses, threads;
} Case;

static Job job_for(Case test, bool symmetry) {
  Job job = {.protocol = load_protocol(test.name),
             .symmetry = symmetry,
             .reductions = {.slice = true, .reset_dead = true}};
  job.size = make_size(job.protocol, test.caches, test.threads, test.addresses, NULL);
  PUSH(job.properties, test.property);
  return job;
}

static Model *model_for(const Job *job) { return job_model(job, &job_plans(job).items[0], false); }

static ExploreResult search_with(const Native *native, ExploreRequest request) {
  if (!request.jobs) request.jobs = 2;
  request = native_request(native, request);
  return explore_states(&request);
}

static const Case holding[] = {
    {"lrcc", "deadlock", 3, 1, 1},
    {"rcc", "deadlock", 1, 2, 2},
    {"rcc-o", "deadlock", 1, 3, 1},
    {"tests/protocols/gossip.c", "one-token", 3, 2, 1},
    {"tests/protocols/gossip.c", "one-token", 4, 1, 1},
    {"tests/protocols/migratory.c", "swmr", 2, 3, 1},
    {"lrcc", "deadlock", 2, 1, 2},
    {"rcc-o", "deadlock", 1, 1, 4},
    {"tc-weak", "deadlock", 1, 1, 3},
    {"tests/protocols/gossip.c", "one-token", 2, 2, 2},
};

typedef struct {
  const Layout *layout;
  Interpreter *interpreter;
  Interner members;
} Orbits;

/* Threads are swapped in the first cache alone. */
static int *swapped(const Interpreter *interpreter, const int *state, const Domain *domain,
                    int first) {
  int *const result = interpreter_copy(interpreter, state);
  EACH (i, interpreter->model->vars.count) {
    const Var *const var = interpreter->model->vars.items[i];
    if (var->storage == STORAGE_STATE)
      EACH (element, var_size(var)) {
        int indices[MAX_RANK], image = 0;
        element_indices(var, element, indices);
        EACH (k, var->rank) {
          const bool moves = var->dimensions[k] == domain &&
                             (domain != interpreter->model->threads || indices[0] == 0) &&
                             (indices[k] == first || indices[k] == first + 1);
          image =
              image * var->dimensions[k]->size + (moves ? 2 * first + 1 - indices[k] : indices[k]);
        }
        result[interpreter->offsets[var->id] + image] =
            state[interpreter->offsets[var->id] + element];
      }
  }
  return result;
}

static bool add_orbit(void *context, const uint64_t *packed) {
  Orbits *const orbits = context;
  const Model *const model = orbits->interpreter->model;
  int *const state = NEW_ARRAY(int, orbits->interpreter->state_size);
  const int before = orbits->members.count;
  if (intern_state(&orbits->members, orbits->interpreter,
                   unpack_state(orbits->layout, orbits->interpreter, packed)) != before)
    ck_abort_msg("two states of one orbit were stored");
  for (int next = before; next < orbits->members.count; next++)
    EACH (which, model->threads ? 3 : 2) {
      load_state(&orbits->members, orbits->interpreter, next, state);
      const Domain *const domain = which == 2 ? model->threads
                                   : which    ? model->caches
                                              : model->addresses;
      EACH (first, domain->size - 1)
        intern_state(&orbits->members, orbits->interpreter,
                     swapped(orbits->interpreter, state, domain, first));
    }
  return false;
}

START_TEST(orbits_add_up_to_the_search_without_symmetry) {
  Job symmetric = job_for(holding[_i], true);
  const Job plain = job_for(holding[_i], false);
  symmetric.reductions.permute_threads = true;
  Model *const model = model_for(&symmetric);
  ck_assert(model->caches->symmetric && model->addresses->symmetric);
  ck_assert_int_eq(model->threads != NULL, holding[_i].threads > 1);
  model->marked = ex_bool(true);
  const Native native = build_native(model, symmetric.reductions, TIER_JIT);
  Orbits orbits = {native.layout, new_interpreter(native.layout->model), {0}};
  const ExploreResult reduced =
      search_with(&native, (ExploreRequest){.context = &orbits, .on_marked = add_orbit});
  const Native whole = build_native(model_for(&plain), plain.reductions, TIER_JIT);
  const ExploreResult all = search_with(&whole, (ExploreRequest){0});
  ck_assert(reduced.outcome == SEARCH_COMPLETE && all.outcome == SEARCH_COMPLETE);
  ck_assert_uint_lt(reduced.states, all.states);
  ck_assert_uint_eq((uint64_t)orbits.members.count, all.states);
  interner_free(&orbits.members);
  ck_assert_uint_eq(search_with(&whole, (ExploreRequest){.jobs = 1, .exact = true}).states,
                    all.states);
}

static const Case small[] = {
    {"lrcc", "deadlock", 2, 1, 1},
    {"lrcc", "ordering", 1, 2, 2},
    {"rcc", "deadlock", 1, 2, 1},
    {"tests/protocols/gossip.c", "one-token", 2, 2, 1},
    {"tests/protocols/migratory.c", "data-value", 2, 2, 2},
};

START_TEST(generated_code_agrees_with_the_interpreter) {
  Job job = job_for(small[_i], false);
  job.size.atomic = equal(small[_i].property, "ordering");
  const Native native = build_native(model_for(&job), job.reductions, TIER_JIT);
  const Reachable reachable = explore_plainly(new_interpreter(native.layout->model));
  ck_assert_int_eq(reachable.failure_steps, -1);
  ck_assert_uint_eq(search_with(&native, (ExploreRequest){0}).states,
                    (uint64_t)reachable.states.count);
}

/* So large that the emitter writes them as loops. */
START_TEST(large_quantifiers_agree_with_the_interpreter) {
  const char *const text = "OPERATIONS(Load); CACHE(c, I); PER_LINE(c, x, COUNTER(2) n;);\n"
                           "CONTROLLER(c) { ON(I, Load) { perform(memory);\n"
                           "x.n = min(2, COUNT(other_lines, SOME(other_lines, EVERY(other_lines, "
                           "SOME(other_lines, x.n != 1)\n"
                           "&& x.n < 2) != (x.n == 2)))); } }";
  const Job job = job_for((Case){scratch_file("deep.c", text), "deadlock", 1, 4, 1}, false);
  const Native native = build_native(model_for(&job), job.reductions, TIER_JIT);
  ASSERT_CONTAINS(emit_c(native.layout), "({ int q");
  const Reachable reachable = explore_plainly(new_interpreter(native.layout->model));
  ck_assert_int_gt(reachable.states.count, 4);
  for (Tier tier = TIER_BYTECODE; tier <= TIER_COMPILED; tier++) {
    const Native other = build_native(native.plain, job.reductions, tier);
    ck_assert_uint_eq(search_with(&other, (ExploreRequest){0}).states,
                      (uint64_t)reachable.states.count);
  }
}

static const Rule *rule_with_id(const Model *model, int id) {
  EACH (i, model->rules.count)
    if (model->rules.items[i].id == id) return &model->rules.items[i];
  return NULL;
}

/* A model and its reduction, each in a state. */
typedef struct {
  Interpreter *whole, *reduced;
  int *state, *image;
} Pair;

static bool agree_on_kept_variables(const Pair *pair, const int *state, const int *image) {
  EACH (i, pair->reduced->model->vars.count) {
    const Var *const var = pair->reduced->model->vars.items[i];
    if (var->storage == STORAGE_STATE &&
        memcmp(state + pair->whole->offsets[var->id], image + pair->reduced->offsets[var->id],
               (size_t)var_size(var) * sizeof *state) != 0)
      return false;
  }
  return true;
}

/* Whether a move whose rule was dropped does nothing that is kept, or what a kept rule does. */
static bool is_needless(const Pair *pair, const Move *move) {
  int *const next = interpreter_copy(pair->whole, pair->state);
  const bool fails = interpreter_step(pair->whole, next, move->rule);
  if (move->rule->voluntary && !fails && agree_on_kept_variables(pair, next, pair->image))
    return true;
  EACH (i, pair->reduced->model->rules.count) {
    const Rule *const kept = &pair->reduced->model->rules.items[i];
    if (kept->voluntary != move->rule->voluntary ||
        kept->parameter_count != move->rule->parameter_count ||
        memcmp(kept->parameters, move->rule->parameters, sizeof kept->parameters) != 0 ||
        !interpreter_enabled(pair->reduced, pair->image, kept, move->arguments))
      continue;
    int *const image = interpreter_copy(pair->reduced, pair->image);
    if (interpreter_step(pair->reduced, image, kept)
            ? fails
            : !fails && agree_on_kept_variables(pair, next, image))
      return true;
  }
  return false;
}

/* The name of a rule of the whole model for which the reduced one has no match, or NULL. */
static const char *unmatched_rule(const Pair *pair) {
  EACH (i, pair->whole->model->rules.count) {
    Move move = {.rule = &pair->whole->model->rules.items[i]};
    const Rule *const kept = rule_with_id(pair->reduced->model, move.rule->id);
    EACH (instance, rule_instances(move.rule)) {
      rule_arguments(move.rule, instance, move.arguments);
      const bool enabled = interpreter_enabled(pair->whole, pair->state, move.rule, move.arguments);
      if (kept ? enabled != interpreter_enabled(pair->reduced, pair->image, kept, move.arguments)
               : enabled && !is_needless(pair, &move))
        return move.rule->name;
    }
  }
  return NULL;
}

/* Both models take the same random walks. Returns a rule at which they part, or NULL. */
static const char *walk_in_step(const Model *whole, const Model *reduced, uint64_t seed) {
  enum { WALKS = 4, STEPS = 120 };
  Pair pair = {.whole = new_interpreter(whole), .reduced = new_interpreter(reduced)};
  EACH (walk, WALKS) {
    pair.state = interpreter_initial(pair.whole);
    pair.image = interpreter_initial(pair.reduced);
    bool failed = false;
    for (int step = 0; step < STEPS && !failed; step++) {
      const char *const unmatched = unmatched_rule(&pair);
      if (unmatched) return unmatched;
      Move chosen = {0};
      uint64_t seen = 0;
      for (Move move = {0}; next_move(pair.reduced, pair.image, &move);) {
        seed = seed * 6364136223846793005U + 1442695040888963407U;
        if ((seed >> 33) % ++seen == 0) chosen = move;
      }
      if (!chosen.rule) break;
      const Rule *const original = rule_with_id(whole, chosen.rule->id);
      interpreter_enabled(pair.reduced, pair.image, chosen.rule, chosen.arguments);
      interpreter_enabled(pair.whole, pair.state, original, chosen.arguments);
      failed = interpreter_step(pair.reduced, pair.image, chosen.rule);
      if (failed != (interpreter_step(pair.whole, pair.state, original) != NULL))
        return original->name;
    }
  }
  return NULL;
}

/* Slicing keeps the values of its variables, so a dropped rule can be judged by them. Resetting
   dead fields does not, and may drop no rule. */
static void assert_passes_keep_behaviour(const Model *model, uint64_t seed) {
  const Model *const sliced = reduce(model, (Reductions){.slice = true});
  const Model *const reset = reduce(model, (Reductions){.slice = true, .reset_dead = true});
  ck_assert_pstr_eq(walk_in_step(model, sliced, seed), NULL);
  ck_assert_int_eq(reset->rules.count, sliced->rules.count);
  ck_assert_pstr_eq(walk_in_step(sliced, reset, seed), NULL);
}

START_TEST(a_wrongly_dropped_rule_is_noticed) {
  const Job job = job_for((Case){"tests/protocols/migratory.c", "deadlock", 2, 1, 1}, true);
  const Model *const model = model_for(&job), *const sliced =
                                                  reduce(model, (Reductions){.slice = true});
  int noticed = 0;
  EACH (i, sliced->rules.count) {
    const Rule *const rule = &sliced->rules.items[i];
    if (rule->cell < 0) continue; /* No state reaches a missing cell. */
    Model *const broken = copy_model(sliced);
    broken->rules.items[i] = broken->rules.items[--broken->rules.count];
    const char *const unmatched = walk_in_step(model, broken, 1);
    ck_assert_msg(unmatched, "%s is not missed", rule->name);
    noticed++;
  }
  ck_assert_int_gt(noticed, 3);
}

START_TEST(slicing_and_dead_fields_keep_behaviour) {
  const Strings bundled = bundled_names(false), pitfalls = bundled_names(true);
  Job job =
      job_for((Case){_i < bundled.count ? bundled.items[_i] : pitfalls.items[_i - bundled.count],
                     "protocol", 2, 2, 1 + _i % 2},
              true);
  job.properties = job.protocol->claims;
  const SearchPlans plans = job_plans(&job);
  ck_assert_int_gt(plans.count, 0);
  EACH (i, plans.count)
    assert_passes_keep_behaviour(job_model(&job, &plans.items[i], false), (uint64_t)_i);
}

static const Case failing[] = {
    {"rcc-o-stalled-recall", "deadlock", 2, 1, 1},
    {"rcc-o-stale-writeback", "single-owner", 2, 1, 1},
    {"rcc-o-silent-evict", "ordering", 2, 2, 1},
    {"lrcc", "swmr", 3, 1, 1},
};

START_TEST(traces_are_as_short_as_the_plain_search_finds) {
  const Job job = job_for(failing[_i], true);
  PlannedSearch planned = {.job = &job, .plan = job_plans(&job).items[0]};
  Search search = job_search(&planned);
  const SearchResult result = run_search(&search, &(SearchSettings){.jobs = 2});
  ck_assert_int_eq(result.outcome, SEARCH_FOUND);
  ck_assert_int_eq(search_trace(job.protocol, &result, NULL)->steps.count,
                   explore_plainly(new_interpreter(result.plain)).failure_steps);
}

static const char *const switches[] = {"--no-symmetry", "--no-slicing", "--no-dead-reset",
                                       "--no-merge"};

START_TEST(each_reduction_can_be_switched_off) {
  const json_int_t reduced =
      total_states(output_json(PROTOCHECK("lrcc", "--addrs", "1", "--json")));
  const ProcessResult run = PROTOCHECK("lrcc", "--addrs", "1", "--json", switches[_i]);
  ASSERT_STATUS(run, EXIT_HOLDS);
  ck_assert_int_gt(total_states(output_json(run)), reduced);
}

/* Merged, a Load could go on as the Store does, and fail the assertion. */
START_TEST(a_false_alarm_of_merging_is_dropped) {
  const char *const text =
      "OPERATIONS(Load | Store); CACHE(c, I); PER_LINE(c, line, bool storing;);\n"
      "static void pause(void) { WAIT_UNTIL(true); }\n"
      "CONTROLLER(c) { ON(I, Load) { line.storing = false; pause(); perform(memory); }\n"
      "ON(I, Store) { line.storing = true; pause(); assert(line.storing); perform(memory); } }";
  const char *const path = scratch_file("merged.c", text);
  const Job job = job_for((Case){path, "deadlock", 1, 1, 1}, true);
  ck_assert_int_gt(
      explore_plainly(new_interpreter(job_model(&job, &job_plans(&job).items[0], true)))
          .failure_steps,
      0);
  ASSERT_STATUS(PROTOCHECK(path, "--caches", "2"), EXIT_HOLDS);
}

START_TEST(a_walk_whose_order_shows_ends_symmetry) {
  const char *const text =
      "OPERATIONS(Load); CACHE(c, I); PER_CONTROLLER(c, last, address line;);\n"
      "CONTROLLER(c) { ON(I, Load) { perform(memory); FOR_EACH(lines) { last.line = here; } } }";
  const Job job = job_for((Case){scratch_file("walk.c", text), "deadlock", 2, 2, 1}, true);
  const Model *const model = model_for(&job);
  ck_assert(model->caches->symmetric && !model->addresses->symmetric);
}

/* The second walk tells its first thread from the others. */
START_TEST(threads_that_differ_are_not_permuted) {
  static const char *const parts[] = {"FOR_EACH(threads) { own.b = true; }",
                                      "FOR_EACH(threads) { own.b = !x.seen; x.seen = true; }"};
  const char *const text = format(
      "OPERATIONS(Load); CACHE(c, I); PER_LINE(c, x, bool seen;); PER_THREAD(c, own, bool b;);\n"
      "CONTROLLER(c) { ON(I, Load) { %s perform(memory); } }",
      parts[_i]);
  const Job job = job_for((Case){scratch_file("threads.c", text), "deadlock", 2, 1, 2}, true);
  ck_assert_int_eq(model_for(&job)->threads != NULL, _i == 0);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, orbits_add_up_to_the_search_without_symmetry, 0, COUNT_OF(holding));
  tcase_add_loop_test(tests, generated_code_agrees_with_the_interpreter, 0, COUNT_OF(small));
  tcase_add_loop_test(tests, slicing_and_dead_fields_keep_behaviour, 0,
                      bundled_names(false).count + bundled_names(true).count);
  tcase_add_loop_test(tests, traces_are_as_short_as_the_plain_search_finds, 0, COUNT_OF(failing));
  tcase_add_loop_test(tests, each_reduction_can_be_switched_off, 0, COUNT_OF(switches));
  tcase_add_test(tests, large_quantifiers_agree_with_the_interpreter);
  tcase_add_test(tests, a_wrongly_dropped_rule_is_noticed);
  tcase_add_test(tests, a_false_alarm_of_merging_is_dropped);
  tcase_add_loop_test(tests, threads_that_differ_are_not_permuted, 0, 2);
  tcase_add_test(tests, a_walk_whose_order_shows_ends_symmetry);
}
