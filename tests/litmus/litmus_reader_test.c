#include "tests/support/harness.h"

#include "base/files.h"
#include "litmus/read/test.h"

#include <stdlib.h>
#include <string.h>

static const LitmusTest *read_text(const char *text, Diagnostics *diagnostics) {
  const char *error = NULL;
  return litmus_read(source_decode("t", text, strlen(text), &error), diagnostics);
}

/* The expected outcomes in tests/litmus were worked out from the programs, not recorded. */
START_TEST(every_dialect_gives_the_expected_outcomes) {
  const char *const script[] = {"tests/litmus_expected.sh", getenv("PROTOCHECK"), "tests/litmus",
                                NULL};
  const ProcessResult run = run_process((ProcessRequest){.arguments = script});
  ASSERT_CONTAINS(run.output, "7 rows, 0 differ");
  ck_assert_int_eq(run.status, 0);
}
END_TEST

START_TEST(the_comparison_notices_a_wrong_row) {
  scratch_file("t.litmus", "LISA t {} P0; w[] x 1; exists x=1");
  const char *const table = scratch_file("expected.tsv", "t.litmus\tsc\tAlways\t1\t[x]=2;\n");
  const char *const script[] = {"tests/litmus_expected.sh", getenv("PROTOCHECK"),
                                directory_name(table), NULL};
  ck_assert_int_eq(run_process((ProcessRequest){.arguments = script}).status, 1);
}
END_TEST

START_TEST(the_published_verdicts_are_compared) {
  scratch_file("t.litmus", "LISA t {} P0; w[] x 1; exists x=0");
  scratch_file("u.litmus", "LISA t {} P0; w[] x 1; exists x=1");
  const char *const table =
      scratch_file("published.tsv", "t.litmus\tForbidden\nu.litmus\tForbidden\n");
  const char *const script[] = {"tests/litmus_published.sh", getenv("PROTOCHECK"),
                                directory_name(table), "rcc", NULL};
  const ProcessResult run = run_process((ProcessRequest){.arguments = script});
  ASSERT_CONTAINS(run.output, "2 forbidden outcomes, 1 reached");
  ck_assert_int_eq(run.status, 1);
}
END_TEST

static const struct {
  const char *text, *error;
} refused[] = {
    {"", "t:1:1: error: expected a dialect"},
    {"PPC t\n{}", "t:1:1: error: unknown dialect 'PPC'"},
    {"LISA t\n(* open\n{}", "t:2:1: error: this '(*' has no '*)'"},
    {"LISA t {}\nP0;\nb r0 Out;\nexists x=1", "t:3:6: error: unknown label 'Out' in P0"},
    {"LISA t {}\nP0|P1;\nb Out|Out:;\nexists true", "t:3:3: error: unknown label 'Out' in P0"},
    {"LISA t {}\nP0;\nL:;\nL:;\nexists true", "t:4:1: error: P0 already has a label"},
    {"LISA t {}\nP0;\nr[] r0 x;\nexists 0:q1=1", "t:4:10: error: unknown register 'q1'"},
    {"LISA t {}\nP0;\nr[] r0 x;\nexists 1:r0=1", "t:4:8: error: unknown thread P1"},
    {"LISA t {}\nP0;\nr[] r0 x;\nexists y=1", "t:4:8: error: unknown location 'y'"},
    {"LISA t\n{2:r0=1}\nP0;\nexists true", "t:2:2: error: unknown thread P2"},
    {"LISA t {}\nP0;\nscopes: (cta 0 1)\nexists true", "t:3:16: error: unknown thread P1"},
    {"LISA t {}\nP0;\nscopes: (cta 0 0)\nexists true", "P0 is in the scope tree twice"},
    {"LISA t {}\nP0;\nload r0 x;\nexists true", "t:3:1: error: unknown instruction 'load'"},
    {"LISA t {}\nP0;\nw[] x q1;\nexists true", "t:3:7: error: unknown register 'q1'"},
    {"LISA t {}\nP0|P1;\nw[] x 1;\nexists true", "t:3:1: error: this row has fewer cells"},
    {"LISA t {}\nP0;\nw[] x 1|;\nexists true", "t:3:1: error: this row has more cells"},
    {"LISA t {}\nP0|P2;\nexists true", "t:2:4: error: expected P1 here"},
    {"LISA t {}\nP0;\nw[] x 1;\n", "expected a condition"},
    {"LISA t {}\nP0;\nw[] x 1;\nexists x=1 x=2", "expected the end of the file"},
    {"LISA t {x=99999999999999999999}", "above the limit"},
    {"LISA t {int a[33]}", "at most 32 locations"},
    {"X86 t {}\nP0;\nMOV EQX,[x];\nexists true", "t:3:5: error: unknown register 'EQX'"},
    {"X86 t {}\nP0;\nMOV [y],[x];\nexists true", "only one operand may be in memory"},
    {"X86_64 t {}\nP0;\nclflush (x);\nexists true", "unknown instruction 'clflush'"},
    {"PTX t {}\nP0@cta 0,gpu 0;\nld.strong r0, x;\nexists true", "unknown qualifier 'strong'"},
    {"PTX t {}\nP0@cta 0,gpu 0;\nbar.cta.arrive 0;\nexists true", "only barriers that wait"},
    {"OPENCL t {}\nP0@wg 0, dev 0 () {\nr0 = 1; }\nexists true", "t:3:1: error: unknown register"},
    {"OPENCL t {}\nP0@wg 0, dev 0 () {\nf(1); }\nexists true", "t:3:1: error: unknown instruction"},
};

START_TEST(errors_name_their_place) {
  Diagnostics diagnostics = {0};
  ck_assert_ptr_null(read_text(refused[_i].text, &diagnostics));
  ASSERT_CONTAINS(text_string(&diagnostics.text), refused[_i].error);
}
END_TEST

START_TEST(deep_nesting_is_refused) {
  Text text = {0};
  text_add(&text, "LISA t {} P0; exists ");
  EACH (i, 100000) text_add(&text, "( ");
  Diagnostics diagnostics = {0};
  ck_assert_ptr_null(read_text(text_string(&text), &diagnostics));
  ASSERT_CONTAINS(text_string(&diagnostics.text), "nested more than");
}
END_TEST

static const struct {
  const char *dialect, *instruction;
  SyncScope scope;
} mapped[] = {
    {"LISA", "r[] r0 x", SCOPE_NONE},
    {"LISA", "r[ordinary,rlx,wi] r0 x", SCOPE_NONE},
    {"LISA", "r[once] r0 x", SCOPE_SYSTEM},
    {"LISA", "w[atomic,rlx,wg] x 1", SCOPE_CTA},
    {"LISA", "w[atomic,screl,agent] x 1", SCOPE_GPU},
    {"LISA", "w[release,wave] x 1", SCOPE_WAVE},
    {"LISA", "w[atomic,screl,wi] x 1", SCOPE_THREAD},
    {"LISA", "w[special] x 1", SCOPE_NONE},
    {"AArch64", "LDR W0,[X1]", SCOPE_NONE},
    {"AArch64", "STLR W0,[X1]", SCOPE_SYSTEM},
    {"RISCV", "sw x1,0(x2)", SCOPE_NONE},
    {"RISCV", "lw.aq x1,0(x2)", SCOPE_SYSTEM},
    {"LISA", "f[]", SCOPE_SYSTEM},
    {"PTX", "ld.weak r0, x", SCOPE_NONE},
    {"PTX", "st.relaxed.cta x, 1", SCOPE_CTA},
    {"PTX", "fence.acq_rel.sys", SCOPE_SYSTEM},
    {"X86", "MOV [x],$1", SCOPE_NONE},
    {"X86", "XCHG [x],EAX", SCOPE_SYSTEM},
};

START_TEST(annotations_give_a_scope) {
  const char *const text =
      format("%s t {} P0; %s; exists true", mapped[_i].dialect, mapped[_i].instruction);
  const LitmusTest *const test = read_text(text, &(Diagnostics){0});
  ck_assert_int_eq(test->threads[0].code.items[0].scope, mapped[_i].scope);
}
END_TEST

START_TEST(scope_trees_may_leave_levels_out) {
  const LitmusTest *const test = read_text(
      "LISA t {} P0|P1|P2|P3|P4; scopes: (system (agent (wg 0 (wave 2)) 1) (agent 3)) exists true",
      &(Diagnostics){0});
  ck_assert_int_eq(common_scope(test, 0, 2), SCOPE_CTA);
  ck_assert_int_eq(common_scope(test, 0, 1), SCOPE_GPU);
  ck_assert_int_eq(common_scope(test, 1, 3), SCOPE_SYSTEM);
  ck_assert_int_eq(common_scope(test, 3, 4), SCOPE_SYSTEM);
  ck_assert(test->threads[2].in_wave && !test->threads[0].in_wave);
}
END_TEST

START_TEST(a_file_saved_on_windows_reads_the_same) {
  static const char clean[] = "X86 t\n{ }\nP0;\nMOV [x],$1;\nexists x=1";
  Text wide = {0};
  text_add(&wide, "\xff\xfe");
  for (const char *at = clean; *at; at++) {
    if (*at == '\n') text_add_bytes(&wide, "\r", 2);
    text_add_bytes(&wide, (const char[]){*at, 0}, 2);
  }
  const char *error = NULL, *const path = scratch_path("wide.litmus");
  ck_assert(write_file(path, wide.bytes, wide.length, &error));
  ASSERT_CONTAINS(PROTOCHECK("litmus", "--model", "sc", path).output, "Observation t Always 1 0\n");
}
END_TEST

START_TEST(a_bad_file_does_not_stop_a_folder) {
  scratch_file("a.litmus", "LISA a {}\nP0;\njump;\nexists true");
  const char *const good = scratch_file("b.litmus", "LISA b {} P0; w[] x 1; exists x=1");
  const ProcessResult run = PROTOCHECK("litmus", "--model", "sc", directory_name(good));
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, "a.litmus:3:1: error: unknown instruction 'jump'");
  ASSERT_CONTAINS(run.output, "Observation b Always 1 0");
  ASSERT_CONTAINS(run.output, "2 tests under sc: error 1, holds 1");
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, every_dialect_gives_the_expected_outcomes);
  tcase_add_test(tests, the_comparison_notices_a_wrong_row);
  tcase_add_test(tests, the_published_verdicts_are_compared);
  tcase_add_loop_test(tests, errors_name_their_place, 0, COUNT_OF(refused));
  tcase_add_test(tests, deep_nesting_is_refused);
  tcase_add_loop_test(tests, annotations_give_a_scope, 0, COUNT_OF(mapped));
  tcase_add_test(tests, scope_trees_may_leave_levels_out);
  tcase_add_test(tests, a_file_saved_on_windows_reads_the_same);
  tcase_add_test(tests, a_bad_file_does_not_stop_a_folder);
}
