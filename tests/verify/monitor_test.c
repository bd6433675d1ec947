/* The monitors against concrete values. A model in which every store has a value of its own takes
   random walks, and a monitor's model takes the same steps. The monitor must offer each of them,
   and fail at just the step where an oracle sees a wrong read. MONITOR_ROUNDS=N takes N times as
   many faults and random protocols. */
#include "tests/support/concrete.h"
#include "tests/support/grammar.h"
#include "tests/support/harness.h"
#include "tests/support/protocols.h"
#include "verify/job.h"
#include "verify/mutate/faults.h"

#include <stdlib.h>
#include <string.h>

enum { WALKS = 12, STEPS = 70, FAULTS_A_ROUND = 6, PROTOCOLS_A_ROUND = 20 };

typedef struct {
  const Protocol *protocol;
  Size size;
  SearchPlan plan;
  uint64_t seed;
  int walks;
  Interpreter *concrete, *monitored;
  const Rule **namesakes; /* For each concrete rule: the monitor's, or NULL. */
  int steps;
  int wrong_reads; /* That both have seen. */
  const char *difference;
} Comparison;

static int rounds(void) {
  int64_t number = 1;
  if (getenv("MONITOR_ROUNDS") && !parse_integer(getenv("MONITOR_ROUNDS"), 1, 10000, &number))
    fatal("MONITOR_ROUNDS must be a number from 1 to 10000");
  return (int)number;
}

static uint32_t draw(uint64_t *seed, uint32_t limit) {
  *seed = *seed * 6364136223846793005U + 1442695040888963407U;
  return (uint32_t)(*seed >> 33) % limit;
}

static bool monitor_offers(const Comparison *run, const int *image, const Move *move) {
  const Rule *const rule = run->namesakes[move->rule->id];
  return rule && interpreter_enabled(run->monitored, image, rule, move->arguments);
}

/* Most moves are issues, so work in flight gets a better chance than its share. */
static Move choose_move(Comparison *run, const Oracle *oracle, const int *state, const int *image) {
  const bool has_every_program = run->plan.monitor == MONITOR_COHERENCE || run->plan.any_use;
  Move chosen[2] = {{0}};
  uint32_t seen[2] = {0};
  for (Move move = {0}; next_move(run->concrete, state, &move);) {
    if (!oracle_allows(oracle, run->protocol, &move)) continue;
    if (!monitor_offers(run, image, &move)) {
      /* Any other step may be one that changes only which old value a field holds. */
      if (has_every_program && move.rule->kind == RULE_ISSUE)
        run->difference = format("the monitor does not offer %s", move.rule->name);
      continue;
    }
    if (!draw(&run->seed, ++seen[move.rule->voluntary])) chosen[move.rule->voluntary] = move;
  }
  return chosen[!seen[0] || (seen[1] && !draw(&run->seed, 3))];
}

static void walk(Comparison *run) {
  Oracle oracle;
  start_oracle(&oracle, run->concrete, &run->size, run->plan.monitor == MONITOR_ORDERING);
  int *const state = interpreter_initial(run->concrete);
  int *const image = interpreter_initial(run->monitored);
  for (int step = 0; step < STEPS && !oracle.ended && !run->difference; step++) {
    const Move move = choose_move(run, &oracle, state, image);
    if (!move.rule) return;
    interpreter_enabled(run->concrete, state, move.rule, move.arguments);
    const Stmt *const broke = interpreter_step(run->concrete, state, move.rule);
    monitor_offers(run, image, &move);
    const Stmt *const failure =
        interpreter_step(run->monitored, image, run->namesakes[move.rule->id]);
    const bool alarmed = failure && failure->check->property == PROPERTY_PROTOCOL + 1;
    if (alarmed != oracle.wrong)
      run->difference = format("at %s the monitor %s", move.rule->name,
                               alarmed ? "raises a false alarm" : "misses a wrong read");
    run->steps++;
    run->wrong_reads += alarmed && oracle.wrong;
    if (broke || failure) return;
  }
}

static void compare(Comparison *run) {
  Diagnostics diagnostics = {0};
  const Model *const concrete = concrete_model(run->protocol, &run->size);
  const Model *const monitored =
      lower_search(run->protocol, &run->size, &run->plan, false, false, &diagnostics);
  ck_assert_msg(concrete && monitored, "%s does not lower: %s", run->protocol->name,
                text_string(&diagnostics.text));
  run->concrete = new_interpreter(concrete);
  run->monitored = new_interpreter(monitored);
  run->namesakes = NEW_ARRAY(const Rule *, concrete->rules.count);
  EACH (i, concrete->rules.count)
    EACH (k, monitored->rules.count)
      if (equal(concrete->rules.items[i].name, monitored->rules.items[k].name))
        run->namesakes[i] = &monitored->rules.items[k];
  EACH (i, run->walks) walk(run);
  ck_assert_msg(run->steps || run->difference, "no step of %s was compared", run->protocol->name);
}

/* Returns the wrong reads that were seen. The seed picks the size and the search. */
static int assert_agreement(const Protocol *protocol, const char *property, uint64_t seed,
                            const char *what) {
  static const int sizes[][3] = {{2, 1, 2}, {3, 1, 2}, {1, 2, 2}, {2, 1, 3}, {2, 1, 2}};
  const int *const size = sizes[seed % COUNT_OF(sizes)];
  Comparison run = {.protocol = protocol,
                    .size = make_size(protocol, size[0], size[1], size[2], NULL),
                    .plan = {.monitor = MONITOR_COHERENCE},
                    .seed = seed,
                    .walks = WALKS};
  if (equal(property, "ordering"))
    run.plan = (SearchPlan){.monitor = MONITOR_ORDERING,
                            .mixed_use = seed % 3 || size[1] > 1,
                            .any_use = seed % 3 == 1};
  PUSH(run.plan.properties, property);
  compare(&run);
  ck_assert_msg(!run.difference, "%s, for %s with seed %d: %s", what, property, (int)seed,
                run.difference);
  return run.wrong_reads;
}

static const struct {
  const char *name, *property;
} subjects[] = {{"rcc", "ordering"},   {"rcc-o", "ordering"},  {"lrcc", "ordering"},
                {"hrf", "ordering"},   {"gpu-vi", "ordering"}, {"tc-weak", "ordering"},
                {"msi", "data-value"}, {"tc", "data-value"},   {"gpu-coherent", "data-value"}};

/* A fault may make a protocol that is refused, with no monitor too. */
static bool has_model(const Protocol *protocol) {
  const Size size = make_size(protocol, 2, 1, 2, NULL);
  return lower_search(protocol, &size, &(SearchPlan){0}, false, false, &(Diagnostics){0});
}

START_TEST(they_agree_on_bundled_protocols_and_their_mutants) {
  const Protocol *const protocol = load_protocol(subjects[_i].name);
  const char *const property = subjects[_i].property;
  ck_assert_int_eq(assert_agreement(protocol, property, 1, protocol->name), 0);
  const Faults faults = find_faults(protocol);
  uint64_t seed = (uint64_t)_i;
  int wrong_reads = 0;
  /* Many faults touch no value, so it goes on until some have. */
  for (int tried = 0; tried < FAULTS_A_ROUND * rounds() || (!wrong_reads && tried < 100); tried++) {
    const ArenaMark mark = arena_mark();
    const Fault *const fault = &faults.items[draw(&seed, (uint32_t)faults.count)];
    Diagnostics diagnostics = {0};
    const Protocol *const mutant = with_fault(protocol, fault, &diagnostics);
    if (mutant && has_model(mutant))
      wrong_reads +=
          assert_agreement(mutant, property, (uint64_t)tried,
                           format("%s: %s", place_name(fault->place), fault->description));
    arena_release(mark);
  }
  ck_assert_int_gt(wrong_reads, 0);
}

START_TEST(they_agree_on_random_protocols) {
  const char *const grammar = file_text("tests/random_protocols.grammar");
  int wrong_reads = 0;
  EACH (seed, PROTOCOLS_A_ROUND * rounds()) {
    const ArenaMark mark = arena_mark();
    const char *const text = random_text(grammar, "protocol", (uint64_t)seed), *error = NULL;
    const Protocol *const protocol =
        compile_or_exit("random", source_decode("random.c", text, strlen(text), &error), NULL);
    /* Lanes in lockstep are restricted in what they issue, which is no matter of values. */
    if (!has_instances(protocol) && !strstr(text, "LOCKSTEP"))
      wrong_reads += assert_agreement(protocol, _i ? "ordering" : "data-value", (uint64_t)seed,
                                      "a random protocol");
    arena_release(mark);
  }
  ck_assert_int_gt(wrong_reads, 0);
}

static const struct {
  const char *file, *property;
} confusions[] = {{"faults/flag-taken-for-data", "ordering"},
                  {"faults/rmw-read-unchecked", "ordering"},
                  {"faults/ordering-two-data", "ordering"},
                  {"one-frame", "data-value"}};

START_TEST(they_agree_where_values_are_confused) {
  const Protocol *const protocol =
      load_protocol(format("tests/protocols/%s.c", confusions[_i].file));
  int wrong_reads = 0;
  EACH (seed, 8)
    wrong_reads +=
        assert_agreement(protocol, confusions[_i].property, (uint64_t)seed, protocol->name);
  ck_assert_int_gt(wrong_reads, 0);
}

START_TEST(a_monitor_that_ignores_other_addresses_is_found_out) {
  const Protocol *const protocol = load_protocol("tests/protocols/one-frame.c");
  Comparison run = {.protocol = protocol,
                    .size = make_size(protocol, 2, 1, 2, NULL),
                    .plan = {.monitor = MONITOR_COHERENCE, .ignores_other_writes = true},
                    .walks = WALKS};
  PUSH(run.plan.properties, "data-value");
  compare(&run);
  ASSERT_CONTAINS(run.difference ? run.difference : "", "misses a wrong read");
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, they_agree_on_bundled_protocols_and_their_mutants, 0,
                      COUNT_OF(subjects));
  tcase_add_loop_test(tests, they_agree_on_random_protocols, 0, 2);
  tcase_add_loop_test(tests, they_agree_where_values_are_confused, 0, COUNT_OF(confusions));
  tcase_add_test(tests, a_monitor_that_ignores_other_addresses_is_found_out);
}
