/* `protocheck hunt`, as a user runs it. */
#include "tests/support/harness.h"

#include <string.h>
#include <unistd.h>

#define SEVENTH "tests/protocols/faults/seventh-sharer.c"

START_TEST(a_fault_is_shown_at_the_least_size_that_has_it) {
  const char *const trace = scratch_path("trace.json");
  const ProcessResult run =
      PROTOCHECK("hunt", SEVENTH, "--caches=12", "--addrs=2", "--json", "--trace", trace);
  ASSERT_STATUS(run, EXIT_VIOLATED);
  const json_t *const property = json_item(output_json(run), "properties", 0);
  ck_assert_int_eq(json_whole(json_field(property, "parameters"), "caches"), 7);
  ck_assert_int_eq(json_whole(json_field(property, "parameters"), "addrs"), 1);
  ck_assert_int_lt(json_count(property, "trace"), 60);
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
  ASSERT_STATUS(run_line(json_text(property, "command") + strlen("protocheck ")), EXIT_VIOLATED);
}

START_TEST(a_seed_repeats_with_any_jobs) {
  const char *const line = "hunt tests/protocols/faults/three-pointers.c --seed 5 --jobs";
  const ProcessResult run = run_line(format("%s 1", line));
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "--caches 4 --addrs 1");
  ck_assert_str_eq(run.output, run_line(format("%s 3", line)).output);
}

START_TEST(it_keeps_to_a_given_size_and_never_says_holds) {
  const ProcessResult run = PROTOCHECK("hunt", SEVENTH, "--caches=3", "--time-limit=3", "--jobs=1");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, ": nothing found\n");
  ck_assert_ptr_null(strstr(run.output, "holds"));
}

START_TEST(misuse_is_explained) {
  ASSERT_STATUS(run_line("hunt msi --caches any"), EXIT_BAD_INPUT);
  ASSERT_STATUS(run_line("hunt msi --seed x"), EXIT_BAD_INPUT);
  ASSERT_STATUS(run_line("hunt msi --caches 17"), EXIT_BAD_INPUT);
}

START_TEST(a_protocol_file_may_be_called_hunt) {
  scratch_file("hunt", "#include \"tc.c\"\n");
  ck_assert_int_eq(chdir(scratch_path("")), 0);
  ASSERT_CONTAINS(run_line("hunt --addrs 1 --property deadlock").output, "hunt at 2 caches");
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, a_fault_is_shown_at_the_least_size_that_has_it);
  tcase_add_test(tests, a_seed_repeats_with_any_jobs);
  tcase_add_test(tests, it_keeps_to_a_given_size_and_never_says_holds);
  tcase_add_test(tests, misuse_is_explained);
  tcase_add_test(tests, a_protocol_file_may_be_called_hunt);
}
