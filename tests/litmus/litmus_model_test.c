#include "tests/support/harness.h"

#include "litmus/models/reference.h"
#include "litmus/read/inputs.h"

#include <string.h>

static const LitmusTest *read_text(const char *text) {
  const char *error = NULL;
  Diagnostics diagnostics = {0};
  const LitmusTest *const test =
      litmus_read(source_decode("t", text, strlen(text), &error), &diagnostics);
  ck_assert_msg(test, "%s", text_string(&diagnostics.text));
  return test;
}

static const LitmusTest *named_or_written(const char *text) {
  const char *error = NULL;
  return starts_with(text, "LISA") ? read_text(text) : litmus_load(text, &error);
}

static ReferenceResult run(const LitmusTest *test, const char *model) {
  const ReferenceResult result = reference_run(test, reference_model(model), 0);
  ck_assert_msg(!result.error && !result.incomplete, "%s under %s", test->source->text, model);
  return result;
}

/* The models under which each test's proposition can hold. */
static const struct {
  const char *test, *models;
} reachable[] = {
    {"SB", "tso pc pso wo xc rcsc"},
    {"MP", "pso wo xc rcsc"},
    {"LB", "wo xc rcsc"},
    {"2+2W", "pso wo xc rcsc"},
    {"WRC", "pc wo xc rcsc"},
    {"IRIW", "pc wo xc rcsc"},
    {"IRIW-fences", "pc xc"},
    {"WRC-fences", "pc xc"},
    {"MP-fences", ""},
    {"MP-acqrel", ""},
    {"ISA2", "pso wo xc rcsc"},
    {"CoRR", ""},
    {"CoWR", ""},
    {"SB-fences", ""},
    {"SB-acqrel", ""},
    {"IRIW-acqrel", ""},
    {"MP-barrier", ""},
    {"RMW-atomic", ""},
    {"SB-cta-apart", "rcsc"},
    {"table-10.3", ""},
    {"table-10.10", ""},
    {"table-10.11", "rcsc"},
    {"table-10.11-one-cta", ""},
    {"hrf-transitive", ""},
    {"wave-order", "sc tso pc pso wo xc rcsc hrf0"},
    {"wave-atomic", "sc tso pc pso wo xc rcsc hrf0 lsc"},
    {"wave-spin", "sc tso pc pso wo xc rcsc hrf0"},
    /* A dependency keeps a store behind its load, but lets an independent store pass both. */
    {"LISA t {} P0|P1; r[] r0 x|r[] r0 y; w[] y (add r0 1)|w[] x (add r0 1); exists "
     "0:r0=2/\\1:r0=1/\\y=1",
     ""},
    {"LISA t {} P0|P1; r[] r0 x|r[] r0 y; mov r1 (add r0 1)|w[] x r0; w[] z r1|; w[] y 1|; exists "
     "0:r0=1/\\z=2",
     "wo xc rcsc"},
    /* A release orders only what comes before it; under weak ordering it is a fence. */
    {"LISA t {} P0|P1; w[release] x 1|w[release] y 1; r[] r0 y|r[] r0 x; exists 0:r0=0/\\1:r0=0",
     "tso pc pso xc rcsc"},
};

START_TEST(each_model_allows_what_it_should) {
  const LitmusTest *const test = named_or_written(reachable[_i].test);
  const Strings names = reference_model_names();
  Strings allowing = {0};
  EACH (i, names.count) {
    const ReferenceResult result = run(test, names.items[i]);
    if (observe_outcomes(test, &result.outcomes, result.ending).positive)
      PUSH(allowing, names.items[i]);
  }
  ck_assert_str_eq(join(&allowing, " "), reachable[_i].models);
}
END_TEST

#define SCOPED_MP(scope, tree)                                                                     \
  "LISA t {} P0|P1; w[] x 1|L: r[" scope "] r0 f; w[" scope                                        \
  "] f 1|b (neq r0 1) L; |r[] r1 x; scopes: " tree " exists 1:r1=0"

static const struct {
  const char *test;
  bool enough;
} scoped[] = {{SCOPED_MP("wi", "(wave 0 1)"), false},
              {SCOPED_MP("wave", "(wave 0 1)"), true},
              {SCOPED_MP("wave", "(cta (wave 0) (wave 1))"), false},
              {SCOPED_MP("cta", "(cta (wave 0) (wave 1))"), true},
              {SCOPED_MP("gpu", "(system (gpu 0) (gpu 1))"), false},
              {SCOPED_MP("system", "(system (gpu 0) (gpu 1))"), true}};

START_TEST(too_narrow_a_scope_is_racy_and_stale) {
  const LitmusTest *const test = read_text(scoped[_i].test);
  ck_assert_int_eq(run(test, "hrf0").race.count == 0, scoped[_i].enough);
  ck_assert_int_eq(run(test, "rcsc").decided == NULL, scoped[_i].enough);
}
END_TEST

static const struct {
  const char *test;
  bool racy;
} races[] = {{"MP", true},
             {"MP-fences", true},
             {"MP-acqrel", false},
             {"MP-cta", false},
             {"MP-cta-apart", true},
             {"MP-race-free", false},
             {"MP-barrier", false},
             {"WRC-mixed", false},
             {"table-10.10", false},
             {"table-10.11-one-cta", true},
             {"hrf-transitive", true},
             {"hrf-transitive-global", false},
             {"lock-ttas", false},
             {"lock-small-scope", true},
             {"deque", false}};

START_TEST(hrf0_finds_exactly_the_races) {
  const ReferenceResult result = run(named_or_written(races[_i].test), "hrf0");
  int racing = 0;
  EACH (i, result.race.count) racing += result.race.items[i].racing;
  ck_assert_int_eq(racing, races[_i].racy ? 2 : 0);
}
END_TEST

static int below(uint64_t *seed, int limit) {
  *seed = *seed * 6364136223846793005u + 1442695040888963407u;
  return (int)(*seed >> 33) % limit;
}

static const char *random_cell(uint64_t *seed, int row, int value) {
  static const char *const notes[] = {"", "", "gpu", "gpu", "gpu", "gpu", "cta", "wave"};
  const char *const note = notes[below(seed, COUNT_OF(notes))];
  const char location = "xy"[below(seed, 2)];
  switch (below(seed, 9)) {
  case 0: return format("f[%s]", note);
  case 1: return format("rmw[%s] r%d %d %c", note, row, value, location);
  case 2:
  case 3: return row ? format("b (eq r%d 0) End", row - 1) : "";
  case 4:
  case 5: return format("w[%s] %c %d", note, location, value);
  default: return format("r[%s] r%d %c", note, row, location);
  }
}

static const LitmusTest *random_test(uint64_t *seed) {
  Text text = {0};
  text_add(&text, "LISA t {0:r0;0:r1;0:r2;1:r0;1:r1;1:r2;2:r0;2:r1;x;y} P0|P1|P2;\n");
  EACH (row, 3)
    EACH (thread, 3)
      text_printf(&text, "%s%s",
                  row + thread < 4 ? random_cell(seed, row, 1 + row + 3 * thread) : "",
                  thread < 2 ? "|" : ";\n");
  text_add(&text, "End:|End:|End:; scopes: (gpu (cta 0 1) (cta 2))\n"
                  "locations [0:r0;0:r1;0:r2;1:r0;1:r1;1:r2;2:r0;2:r1;x;y]");
  return read_text(text_string(&text));
}

static void assert_within(const LitmusTest *test, const char *stronger, const char *weaker) {
  const Outcomes few = run(test, stronger).outcomes, many = run(test, weaker).outcomes;
  EACH (i, few.count)
    ck_assert_msg(outcome_position(test, &many, few.items[i]) >= 0, "%s but not %s: %s\n%s",
                  stronger, weaker, outcome_text(test, few.items[i]), test->source->text);
}

START_TEST(models_nest_and_agree_on_race_free_programs) {
  uint64_t seed = 1;
  int race_free = 0;
  EACH (round, 400) {
    const ArenaMark mark = arena_mark();
    const LitmusTest *const test = random_test(&seed);
    assert_within(test, "sc", "tso");
    assert_within(test, "tso", "pso");
    assert_within(test, "tso", "pc");
    assert_within(test, "sc", "wo");
    assert_within(test, "wo", "rcsc");
    assert_within(test, "wo", "xc");
    if (!run(test, "hrf0").race.count) {
      race_free++;
      assert_within(test, "rcsc", "sc");
      assert_within(test, "pso", "sc");
      assert_within(test, "pc", "sc");
      assert_within(test, "xc", "sc");
    }
    arena_release(mark);
  }
  ck_assert_int_gt(race_free, 20);
}
END_TEST

START_TEST(the_output_is_herd7s) {
  const ProcessResult result = PROTOCHECK("litmus", "--model", "tso", "SB");
  ASSERT_STATUS(result, EXIT_HOLDS);
  ASSERT_CONTAINS(result.output, "Test SB Allowed\nStates 4\n0:r0=0; 1:r0=0;\n0:r0=0; 1:r0=1;\n"
                                 "0:r0=1; 1:r0=0;\n0:r0=1; 1:r0=1;\nOk\nWitnesses\n"
                                 "Positive: 1 Negative: 3\nCondition exists (0:r0=0 /\\ 1:r0=0)\n"
                                 "Observation SB Sometimes 1 3\n");
}
END_TEST

START_TEST(a_race_is_flagged_and_is_no_violation) {
  const ProcessResult result = PROTOCHECK("litmus", "--model", "hrf0", "hrf-transitive");
  ASSERT_STATUS(result, EXIT_HOLDS);
  ASSERT_CONTAINS(result.output, "Flag heterogeneous-race\n");
  ASSERT_CONTAINS(result.output, "Race between P0 'w[] x 1' (line 6) and P2 'r[] r1 x'");
}
END_TEST

START_TEST(an_asserted_condition_fails_with_an_execution) {
  const ProcessResult result = PROTOCHECK("litmus", "--model", "sc", "--json", "lock-broken");
  ASSERT_STATUS(result, EXIT_VIOLATED);
  const json_t *const entry = json_array_get(json_field(output_json(result), "tests"), 0);
  ck_assert_str_eq(json_text(entry, "verdict"), "violated");
  ck_assert_uint_eq(json_array_size(json_field(entry, "trace")), 10);
  ASSERT_STATUS(PROTOCHECK("litmus", "--model", "sc", "--assert", "SB"), EXIT_VIOLATED);
}
END_TEST

START_TEST(what_cannot_be_searched_says_so) {
  const char *const stores =
      scratch_file("stores.litmus", "LISA t {} P0; L: w[] x 1; b L; exists x=1");
  ASSERT_STATUS(PROTOCHECK("litmus", "--model", "tso", stores), EXIT_INCOMPLETE);
  const LitmusTest *const counts =
      read_text("LISA t {} P0; L: rmw r0 (add r0 1) x; b L; exists x=1");
  ck_assert_ptr_nonnull(reference_run(counts, reference_model("sc"), 99).incomplete);
  const char *const idle = scratch_file("idle.litmus", "LISA t {} P0; L: b L; exists true");
  ASSERT_CONTAINS(PROTOCHECK("litmus", "--model", "sc", idle).errors, "loops for ever");
  const char *const wild = scratch_file("wild.litmus", "LISA t {} P0; r[] r0 x+1; exists true");
  ASSERT_CONTAINS(PROTOCHECK("litmus", "--model", "sc", wild).errors, "no location");
  const char *const late =
      scratch_file("late.litmus", "LISA t {} P0; r[] r0 x; mov r1 (div 1 r0); exists true");
  ASSERT_CONTAINS(PROTOCHECK("litmus", "--model", "wo", late).errors, "divide by zero");
  ASSERT_CONTAINS(PROTOCHECK("litmus", "--model", "tsoo", "SB").errors, "did you mean 'tso'?");
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, each_model_allows_what_it_should, 0, COUNT_OF(reachable));
  tcase_add_loop_test(tests, hrf0_finds_exactly_the_races, 0, COUNT_OF(races));
  tcase_add_loop_test(tests, too_narrow_a_scope_is_racy_and_stale, 0, COUNT_OF(scoped));
  tcase_add_test(tests, models_nest_and_agree_on_race_free_programs);
  tcase_add_test(tests, the_output_is_herd7s);
  tcase_add_test(tests, a_race_is_flagged_and_is_no_violation);
  tcase_add_test(tests, an_asserted_condition_fails_with_an_execution);
  tcase_add_test(tests, what_cannot_be_searched_says_so);
}
