/* Kinds files, index files, flags, and the executions that never end. */
#include "tests/support/harness.h"

#include <string.h>

static const char arm_mp[] = "AArch64 MP+x\n{0:X1=x; 0:X2=y; 1:X1=x; 1:X2=y}\nP0|P1;\n"
                             "MOV W0,#1|LDR W0,[X2];\nSTR W0,[X1]|LDR W3,[X1];\nSTR W0,[X2]|;\n"
                             "exists (1:X0=1 /\\ 1:X3=0)\n";

START_TEST(a_forbidden_kind_is_a_violation_that_replays) {
  const char *const test = scratch_file("mp.litmus", arm_mp), *const trace = scratch_path("t.json");
  const char *const kinds = scratch_file("kinds.txt", "# Ours.\n\nSB Allow\nMP+x\tForbidden \r\n");
  ASSERT_STATUS(PROTOCHECK("litmus", "lrcc", test), EXIT_HOLDS);
  const ProcessResult run = PROTOCHECK("litmus", "lrcc", test, "--kinds", kinds, "--trace", trace);
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "Test MP+x Forbidden");
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK("litmus", "--model", "tso", test, "--kinds", kinds), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK("litmus", "--model", "pso", test, "--kinds", kinds), EXIT_VIOLATED);
}

START_TEST(the_other_kinds) {
  const char *const kinds = scratch_file("kinds.txt", "SB Allowed\nMP Required\n");
  ASSERT_STATUS(PROTOCHECK("litmus", "--model", "sc", "SB", "--kinds", kinds), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK("litmus", "--model", "sc", "MP", "--kinds", kinds), EXIT_VIOLATED);
  ASSERT_CONTAINS(PROTOCHECK("litmus", "--model", "sc", "LB", "--kinds", kinds).output,
                  "Flag no-kind");
}

static const char *const bad_kinds[][2] = {
    {"SB Allowed\nMP Forbiden\n", "kinds.txt:2:4: error: unknown kind 'Forbiden'"},
    {"SB\n", "kinds.txt:1:1: error: 'SB' has no kind"},
    {"SB Allowed\nSB Forbid", "line 1 gives 'SB' another kind"},
    {"# Nothing.\n", "gives no test a kind"},
};

START_TEST(a_bad_kinds_file_is_refused) {
  const char *const kinds = scratch_file("kinds.txt", bad_kinds[_i][0]);
  const ProcessResult run = PROTOCHECK("litmus", "--model", "sc", "SB", "--kinds", kinds);
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, bad_kinds[_i][1]);
}

START_TEST(an_index_lists_files_and_indexes) {
  scratch_file("a b.litmus", arm_mp);
  scratch_file("@more", "\xef\xbb\xbf  a b.litmus \r\n");
  const char *const index = scratch_file("@all", "# A comment.\n\n@more\na b.litmus");
  ASSERT_CONTAINS(PROTOCHECK("litmus", "--model", "sc", index).output, "2 tests under sc: holds 2");
}

static const char *const bad_indexes[][2] = {{"#\nMP\n", "@all:2: error: there is no file"},
                                             {"@all\n@all\n", "includes itself"},
                                             {"", "no .litmus file in this index"}};

START_TEST(a_bad_index_is_refused) {
  const ProcessResult run =
      PROTOCHECK("litmus", "--model", "sc", scratch_file("@all", bad_indexes[_i][0]));
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, bad_indexes[_i][1]);
}

START_TEST(flags_reach_every_output) {
  const char *const test =
      scratch_file("t.litmus", "LISA t {} P0;\nw[once] x 1;\nr[aquire] r0 x;\nexists x=1");
  const ProcessResult run = PROTOCHECK("litmus", "lrcc", test, "MP");
  ASSERT_CONTAINS(run.output, "Flag strengthened\nFlag unknown-annotation\n");
  ASSERT_CONTAINS(run.output, "Note: line 3: the annotation 'aquire' is ignored");
  ASSERT_CONTAINS(run.output, "did you mean 'acquire'?");
  ASSERT_CONTAINS(run.output, "holds, strengthened, unknown-annotation");
  const json_t *const report =
      output_json(PROTOCHECK("litmus", "--model", "tso", test, "SB", "--json"));
  ck_assert_int_eq(json_count(json_item(report, "tests", 0), "flags"), 2);
  ck_assert(!json_has(json_item(report, "tests", 1), "flags"));
}

static const char *const judges[] = {"--model=sc", "--model=rcsc", "--model=hrf0", "lrcc"};

/* P1 takes the barriers in the wrong order unless it has seen the flag. */
START_TEST(a_barrier_deadlock_satisfies_no_forall) {
  const char *const test = scratch_file(
      "t.litmus", "LISA t {} P0|P1; w[gpu] f 1|r[gpu] r0 f; barrier 1|b r0 L; barrier 2|barrier 2;"
                  "|L: barrier 1; |barrier 2; scopes: (cta 0 1) forall 1:r0=1");
  const ProcessResult run = PROTOCHECK("litmus", judges[_i], test, "--assert");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "States 1\n1:r0=1;\nNo\n");
  ASSERT_CONTAINS(run.output, "Flag barrier-deadlock");
}

START_TEST(executions_that_never_end_are_flagged) {
  const char *const missed = scratch_file(
      "missed.litmus",
      "LISA t {} P0|P1; w[gpu] f 1|L: r[gpu] r0 f; w[gpu] f 2|b (neq r0 1) L; forall 1:r0=1");
  const ProcessResult some = PROTOCHECK("litmus", judges[_i], missed, "--assert");
  ASSERT_STATUS(some, EXIT_HOLDS);
  ASSERT_CONTAINS(some.output, "Flag never-ends");
  const char *const stuck =
      scratch_file("stuck.litmus", "LISA t {} P0; L: r[gpu] r0 f; b (neq r0 1) L; forall 0:r0=1");
  const ProcessResult all = PROTOCHECK("litmus", judges[_i], stuck, "--assert");
  ASSERT_STATUS(all, EXIT_VIOLATED);
  ASSERT_CONTAINS(all.output, "since no execution ends");
  ck_assert(!strstr(PROTOCHECK("litmus", judges[_i], "table-10.10").output, "never-ends"));
}

START_TEST(the_new_dialects_run_on_a_protocol) {
  const ProcessResult run = PROTOCHECK("litmus", "msi", "tests/litmus/aarch64.litmus",
                                       "tests/litmus/riscv.litmus", "--assert", "--disturbances=1");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, "Observation aarch64 Always 2 0");
  ASSERT_CONTAINS(run.output, "Observation riscv Never 0 1");
}

START_TEST(weak_temporal_coherence_enforces_xc) {
  ASSERT_STATUS(PROTOCHECK("litmus", "tc-weak", "--against", "xc", "table-10.3", "SB-fences", "MP",
                           "MP-acqrel", "--disturbances=2"),
                EXIT_HOLDS);
  const char *const emptied =
      scratch_file("emptied.c", "#include \"tc-weak.c\"\nstatic void REPLACED(fence)(void) {}\n");
  const ProcessResult run =
      PROTOCHECK("litmus", emptied, "--against", "xc", "table-10.3", "--disturbances=2");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "xc does not allow 1:r2=0;");
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, a_forbidden_kind_is_a_violation_that_replays);
  tcase_add_test(tests, the_other_kinds);
  tcase_add_loop_test(tests, a_bad_kinds_file_is_refused, 0, COUNT_OF(bad_kinds));
  tcase_add_test(tests, an_index_lists_files_and_indexes);
  tcase_add_loop_test(tests, a_bad_index_is_refused, 0, COUNT_OF(bad_indexes));
  tcase_add_test(tests, flags_reach_every_output);
  tcase_add_loop_test(tests, a_barrier_deadlock_satisfies_no_forall, 0, COUNT_OF(judges));
  tcase_add_loop_test(tests, executions_that_never_end_are_flagged, 0, COUNT_OF(judges));
  tcase_add_test(tests, the_new_dialects_run_on_a_protocol);
  tcase_add_test(tests, weak_temporal_coherence_enforces_xc);
}
