/* Random programs find faults that no bundled test has, and pass right protocols. */
#include "tests/support/harness.h"
#include "tests/support/protocols.h"

#include <string.h>

static const char *fault(const char *name) { return format("tests/protocols/faults/%s.c", name); }

static ProcessResult run_programs(Strings arguments, int first, int count) {
  EACH (i, count) PUSH(arguments, format("random:%d", first + i));
  PUSH(arguments, "--json");
  PUSH(arguments, NULL);
  return run_protocheck(arguments.items);
}

static const json_t *first_violated(ProcessResult run) {
  ASSERT_STATUS(run, EXIT_VIOLATED);
  const json_t *const report = output_json(run);
  int i = 0;
  while (!equal(json_text(json_item(report, "tests", i), "verdict"), "violated")) i++;
  return json_item(report, "tests", i);
}

static int occurrences(const char *text, const char *part) {
  int count = 0;
  for (; (text = strstr(text, part)); text++) count++;
  return count;
}

START_TEST(a_failing_program_is_made_small_and_shown_again) {
  const char *const path = fault("flush-two-slots"), *const trace = scratch_path("trace.json");
  const json_t *const test = first_violated(run_programs(STRINGS("litmus", path), 1000, 24));
  const char *const text = json_text(test, "text");
  /* The fault takes three dirty lines and a release. */
  ck_assert_int_eq(occurrences(text, " w["), 4);
  const ProcessResult again = PROTOCHECK("litmus", path, json_text(test, "file"), "--trace", trace);
  ASSERT_STATUS(again, EXIT_VIOLATED);
  ASSERT_CONTAINS(again.output, text);
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
  ASSERT_STATUS(
      PROTOCHECK("litmus", path, scratch_file("saved.litmus", text), "--effort", "400000"),
      EXIT_VIOLATED);
}

START_TEST(a_program_that_can_never_end_is_violated) {
  const ProcessResult run = run_programs(STRINGS("litmus", fault("sc-never-succeeds")), 1000, 8);
  ASSERT_CONTAINS(json_text(first_violated(run), "reason"), "no execution ends");
}

static const char *const right[] = {"msi", "lsc", "apu"};

START_TEST(right_protocols_pass_with_two_words_a_line) {
  ASSERT_STATUS(run_programs(STRINGS("litmus", right[_i], "--words", "2"), 1000, 24), EXIT_HOLDS);
}

START_TEST(a_buffered_store_of_lsc_leaves_the_other_word_alone) {
  const char *const test = scratch_file("words.litmus", "LISA words\n{ }\n"
                                                        " P0       | P1      ;\n"
                                                        " w[] a 1  | w[] b 2 ;\n"
                                                        " r[] r0 a |         ;\n"
                                                        "exists (0:r0=0)\n");
  ASSERT_STATUS(PROTOCHECK("litmus", "lsc", test, "--words", "2"), EXIT_HOLDS);
}

START_TEST(without_a_model_no_program_is_judged) {
  const ProcessResult run = PROTOCHECK("litmus", "incoherent", "random:1");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, "skipped");
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, a_failing_program_is_made_small_and_shown_again);
  tcase_add_test(tests, a_program_that_can_never_end_is_violated);
  tcase_add_loop_test(tests, right_protocols_pass_with_two_words_a_line, 0, COUNT_OF(right));
  tcase_add_test(tests, a_buffered_store_of_lsc_leaves_the_other_word_alone);
  tcase_add_test(tests, without_a_model_no_program_is_judged);
}
