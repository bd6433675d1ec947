#include "tests/support/harness.h"

#include "base/bundled.h"
#include "base/files.h"
#include "litmus/run/enumerate.h"
#include "litmus/run/trial.h"
#include "verify/job.h"

#include <string.h>

static json_t *entry_of(ProcessResult run, size_t index) {
  return json_array_get(json_field(output_json(run), "tests"), index);
}

static void assert_same_outcomes(ProcessResult left, ProcessResult right) {
  const json_t *const first = json_field(output_json(left), "tests");
  const json_t *const second = json_field(output_json(right), "tests");
  ck_assert_uint_gt(json_array_size(first), 0);
  for (size_t i = 0; i < json_array_size(first); i++) {
    const json_t *const a = json_array_get(first, i), *const b = json_array_get(second, i);
    ck_assert_str_eq(json_text(a, "verdict"), "holds");
    ck_assert_msg(json_equal(json_field(a, "outcomes"), json_field(b, "outcomes")), "%s",
                  json_text(a, "file"));
  }
}

static const char *const rcc_family[] = {"rcc", "rcc-o", "lrcc"};

#define SYNCHRONISED                                                                               \
  "SB-acqrel", "MP-acqrel", "LB-acqrel", "R-acqrel", "2+2W-acqrel", "MP-race-free", "MP-rmw",      \
      "MP-mixed", "table-10.10"

START_TEST(the_rcc_family_is_sc_only_where_it_should_be) {
  assert_same_outcomes(PROTOCHECK("litmus", rcc_family[_i], "--json", SYNCHRONISED),
                       PROTOCHECK("litmus", "--model", "sc", "--json", SYNCHRONISED));
  const ProcessResult stale = PROTOCHECK("litmus", rcc_family[_i], "MP", "table-10.11");
  ASSERT_STATUS(stale, EXIT_HOLDS);
  ASSERT_CONTAINS(stale.output, "Observation MP Sometimes");
  ASSERT_CONTAINS(stale.output, "Observation table-10.11 Sometimes");
}
END_TEST

START_TEST(threads_of_a_cta_share_a_cache) {
  const ProcessResult run = PROTOCHECK("litmus", "lrcc", "table-10.11-one-cta", "MP-barrier");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, "Observation table-10.11-one-cta Never 0 1");
  ASSERT_CONTAINS(run.output, "Observation MP-barrier Never 0 1");
}
END_TEST

START_TEST(a_barrier_waits_for_buffered_stores) {
  ASSERT_STATUS(PROTOCHECK("litmus", "lsc", "MP-barrier"), EXIT_HOLDS);
}
END_TEST

START_TEST(lanes_run_in_lockstep) {
  assert_same_outcomes(
      PROTOCHECK("litmus", "lsc", "--json", "wave-order", "wave-flag", "wave-spin"),
      PROTOCHECK("litmus", "--model", "lsc", "--json", "wave-order", "wave-flag", "wave-spin"));
}
END_TEST

static const char *edited(const char *path, const char *from, const char *to) {
  const char *error = NULL;
  size_t size = 0;
  const char *const text = read_file(path, 1 << 24, &size, &error), *const at = strstr(text, from);
  ck_assert_ptr_nonnull(at);
  return scratch_file("edited.json",
                      format("%.*s%s%s", (int)(at - text), text, to, at + strlen(from)));
}

START_TEST(a_forbidden_outcome_has_a_trace_that_replays) {
  const char *const trace = scratch_path("trace.json");
  const ProcessResult run =
      PROTOCHECK("litmus", "lrcc-no-invalidate", "MP-race-free", "--trace", trace);
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "rcsc does not allow 1:r0=1; 1:r1=0;");
  ASSERT_CONTAINS(run.output, "reads x=0");
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK("replay", edited(trace, "\"lrcc-no-invalidate\"", "\"lrcc\"")),
                EXIT_VIOLATED);
  /* With the flag released in too small a scope, the model allows the same outcome. */
  const ProcessResult allowed =
      PROTOCHECK("replay", edited(trace, "\\nexists", "\\nscopes: ((gpu 0) (gpu 1))\\nexists"));
  ASSERT_CONTAINS(allowed.output, "does not violate memory-model");
  ASSERT_STATUS(PROTOCHECK("replay", edited(trace, "\"text\"", "\"txt\"")), EXIT_BAD_INPUT);
}
END_TEST

START_TEST(a_racy_program_is_no_violation_under_hrf0) {
  const ProcessResult racy = PROTOCHECK("litmus", "lrcc", "--against", "hrf0", "MP");
  ASSERT_STATUS(racy, EXIT_HOLDS);
  ASSERT_CONTAINS(racy.output, "Flag heterogeneous-race");
  ASSERT_STATUS(PROTOCHECK("litmus", "lrcc", "--against", "sc", "MP"), EXIT_VIOLATED);
}
END_TEST

START_TEST(bounds_are_named_and_can_be_lifted) {
  const ProcessResult cold = PROTOCHECK("litmus", "lrcc", "--disturbances", "0", "MP");
  ASSERT_CONTAINS(cold.output, "Observation MP Never");
  ASSERT_CONTAINS(cold.output, "Bound: no disturbances");
  const json_t *const hurried =
      entry_of(PROTOCHECK("litmus", "lrcc", "--effort", "4000", "--json", "MP"), 0);
  ASSERT_CONTAINS(json_text(hurried, "bound"), "at most 1 disturbance");
  ck_assert(!json_has(entry_of(PROTOCHECK("litmus", "lrcc", "--json", "MP"), 0), "bound"));
  ASSERT_STATUS(PROTOCHECK("litmus", "lrcc", "--time-limit", "0.000001", "MP"), EXIT_INCOMPLETE);
}
END_TEST

START_TEST(reductions_change_no_outcome) {
#define MIXED "MP", "SB-fences", "S", "2+2W", "MP-cta-apart", "MP-rmw"
  assert_same_outcomes(PROTOCHECK("litmus", "lrcc", "--json", MIXED),
                       PROTOCHECK("litmus", "lrcc", "--json", "--warm-any", "--no-slicing",
                                  "--no-dead-reset", "--exact", MIXED));
}
END_TEST

START_TEST(a_deadlock_during_a_test_is_a_violation) {
  const char *const trace = scratch_path("trace.json");
  const ProcessResult run = PROTOCHECK("litmus", "rcc-o-stalled-recall", "MP", "--trace", trace);
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "the property deadlock fails");
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
}
END_TEST

START_TEST(reading_what_nobody_wrote_is_a_violation) {
  const char *const protocol = scratch_file(
      "empty-fill.c",
      "#include \"rcc.c\"\nCONTROLLER(l1) { REPLACE(I, Load) { perform(line.data); } }\n");
  const ProcessResult run = PROTOCHECK("litmus", protocol, "MP");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "never written");
}
END_TEST

/* Under SC, P1 reads y only when it holds 1. A stale 0 sends it counting past every table. */
START_TEST(values_beyond_the_tables_are_incomplete) {
  const char *const test = scratch_file(
      "count.litmus", "LISA t {} P0|P1; w[] y 1|r[] r0 x; w[] x 1|r[] r1 y; |b (le r0 r1) End;"
                      "|L: rmw[] r2 (add r2 1) x; |b L; |End:; exists 1:r0=0");
  const ProcessResult run = PROTOCHECK("litmus", "lrcc", "--against", "hrf0", test);
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ASSERT_CONTAINS(run.output, "more values or states than were tabulated");
}
END_TEST

START_TEST(locks_exclude_unless_broken) {
  ASSERT_CONTAINS(
      PROTOCHECK("litmus", "msi", "--disturbances", "1", "lock-tas", "lock-ttas", "lock-llsc")
          .output,
      "sc: holds 3");
  const ProcessResult broken = PROTOCHECK("litmus", "msi", "--disturbances", "0", "lock-broken");
  ASSERT_STATUS(broken, EXIT_VIOLATED);
  ASSERT_CONTAINS(broken.output, "ends in [count]=1; which refutes its condition");
  const ProcessResult narrow =
      PROTOCHECK("litmus", "lrcc", "--disturbances", "0", "lock-small-scope", "lock-llsc");
  ASSERT_STATUS(narrow, EXIT_VIOLATED);
  ASSERT_CONTAINS(narrow.output, "violated 1, skipped 1, racy 1");
}
END_TEST

START_TEST(the_deque_needs_its_versions) {
  ASSERT_CONTAINS(PROTOCHECK("litmus", "lrcc", "--disturbances", "1", "deque-last").output,
                  "Observation deque-last Always 2 0");
  const BundledFile *const file = bundled_file("litmus/programs/deque.litmus");
  char *const text = arena_copy(file->bytes, file->size + 1);
  for (char *at = text; (at = strstr(at, "% 4"));) at[2] = '2';
  ASSERT_STATUS(PROTOCHECK("litmus", "--model", "sc", scratch_file("deque.litmus", text)),
                EXIT_VIOLATED);
}
END_TEST

START_TEST(the_exported_model_has_the_outcomes_as_an_invariant) {
  const LitmusSubject subject = {.protocol = load_protocol(_i ? "lrcc-no-invalidate" : "lrcc"),
                                 .model = named_model("rcsc"),
                                 .capacity = 1};
  SearchModel model = {.plain = litmus_model(&subject, "MP-race-free",
                                             (LitmusBounds){.disturbances = ANY_DISTURBANCES})};
  const SearchResult result =
      run_search(&(Search){.model = fixed_model, .context = &model}, &(SearchSettings){.jobs = 1});
  ck_assert_int_eq(result.outcome, _i ? SEARCH_FOUND : SEARCH_COMPLETE);
  if (_i) ck_assert_str_eq(result.counterexample.property, model_property);
}
END_TEST

static bool count_program(Enumerated program, void *count) {
  (void)program;
  ++*(int *)count;
  return true;
}

START_TEST(programs_are_enumerated_once) {
  ProgramFamily family = {.scope = SCOPE_GPU};
  PUSH(family.kinds, (AccessKind){DO_LOAD, true});
  PUSH(family.kinds, (AccessKind){DO_STORE, true});
  /* Of two: RW, WR, WW, R|W, W|W. Of three: 7 in one thread, 7 in two, and 3 in three. */
  static const int expected[] = {0, 0, 5, 17};
  for (family.size = 1; family.size < COUNT_OF(expected); family.size++) {
    int count = 0;
    ck_assert(enumerate_programs(&family, count_program, &count));
    ck_assert_int_eq(count, expected[family.size]);
  }
}
END_TEST

static bool count_branch(Enumerated program, void *count) {
  ck_assert_msg(!strstr(program.text, "b ("), "%s", program.text);
  *(int *)count += strstr(program.text, "b[] r") != NULL;
  return true;
}

/* herd7 takes no expression there. */
START_TEST(enumerated_programs_branch_on_registers) {
  ProgramFamily family = {.scope = SCOPE_GPU, .size = 3, .conditional = true};
  PUSH(family.kinds, (AccessKind){DO_LOAD, false});
  PUSH(family.kinds, (AccessKind){DO_STORE, false});
  int branching = 0;
  ck_assert(enumerate_programs(&family, count_branch, &branching));
  ck_assert_int_gt(branching, 0);
}
END_TEST

START_TEST(enumeration_writes_a_program_that_fails_again) {
  const ProcessResult run =
      PROTOCHECK("litmus", "lrcc-no-invalidate", "--enumerate", "4", "--failures", "1", "--output",
                 scratch_path("found"), "--json");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("litmus", "lrcc-no-invalidate", json_text(entry_of(run, 0), "file")),
                EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("litmus", "lrcc", scratch_path("found")), EXIT_HOLDS);
  const ProcessResult passing =
      PROTOCHECK("litmus", "lrcc", "--enumerate", "3", "--output", scratch_path("none"));
  ASSERT_STATUS(passing, EXIT_HOLDS);
  ASSERT_CONTAINS(passing.output, "searched with at most 1 disturbance\nlrcc under rcsc: holds");
}
END_TEST

START_TEST(misuse_is_refused) {
  ASSERT_STATUS(PROTOCHECK("litmus"), EXIT_BAD_INPUT);
  ASSERT_CONTAINS(PROTOCHECK("litmus", "MP.litmus").errors, "name a protocol");
  ASSERT_CONTAINS(PROTOCHECK("litmus", "lrcc", "MPP").errors, "did you mean 'MP'?");
  ASSERT_CONTAINS(PROTOCHECK("litmus", "--model", "sc", "--exhaustive").errors,
                  "is for a protocol");
  ASSERT_CONTAINS(PROTOCHECK("litmus", "lrcc", "--exhaustive", "--atomic").errors, "only one of");
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_rcc_family_is_sc_only_where_it_should_be, 0, COUNT_OF(rcc_family));
  tcase_add_test(tests, threads_of_a_cta_share_a_cache);
  tcase_add_test(tests, a_barrier_waits_for_buffered_stores);
  tcase_add_test(tests, lanes_run_in_lockstep);
  tcase_add_test(tests, a_forbidden_outcome_has_a_trace_that_replays);
  tcase_add_test(tests, a_racy_program_is_no_violation_under_hrf0);
  tcase_add_test(tests, bounds_are_named_and_can_be_lifted);
  tcase_add_test(tests, reductions_change_no_outcome);
  tcase_add_test(tests, a_deadlock_during_a_test_is_a_violation);
  tcase_add_test(tests, reading_what_nobody_wrote_is_a_violation);
  tcase_add_test(tests, values_beyond_the_tables_are_incomplete);
  tcase_add_test(tests, locks_exclude_unless_broken);
  tcase_add_test(tests, the_deque_needs_its_versions);
  tcase_add_loop_test(tests, the_exported_model_has_the_outcomes_as_an_invariant, 0, 2);
  tcase_add_test(tests, programs_are_enumerated_once);
  tcase_add_test(tests, enumerated_programs_branch_on_registers);
  tcase_add_test(tests, enumeration_writes_a_program_that_fails_again);
  tcase_add_test(tests, misuse_is_refused);
}
