/* Checkpoints from the command line. */
#include "base/files.h"
#include "tests/support/graph.h"
#include "tests/support/harness.h"

#include <stdlib.h>

#define LRCC "lrcc", "--caches", "2"

static json_int_t first_search(const json_t *report, const char *key) {
  return json_whole(json_item(report, "searches", 0), key);
}

static void assert_refused(ProcessResult run, const char *cause) {
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, cause);
  ck_assert_str_eq(run.output, "");
}

START_TEST(resumes_a_run_that_was_cut_short) {
  const char *const folder = scratch_path("saved");
  const json_t *const whole = output_json(PROTOCHECK(LRCC, "--json"));
  ASSERT_STATUS(PROTOCHECK(LRCC, "--checkpoint", folder, "--memory", "1M"), EXIT_INCOMPLETE);

  assert_refused(PROTOCHECK(LRCC, "--resume", folder, "--addrs", "1"), "another model, size");
  assert_refused(PROTOCHECK(LRCC, "--resume", folder, "--hash-seed", "5"), "hash seed 0, not 5");
  assert_refused(PROTOCHECK(LRCC, "--resume", folder, "--exact"), "exact");
  limit_file_size(1 << 20);
  const ProcessResult full = PROTOCHECK(LRCC, "--resume", folder);
  limit_file_size(0);
  assert_refused(full, "cannot write the checkpoint");

  EACH (again, 2) {
    const ProcessResult run = PROTOCHECK(LRCC, "--resume", folder, "--json");
    ASSERT_STATUS(run, EXIT_HOLDS);
    const json_t *const report = output_json(run);
    ck_assert_int_eq(total_states(report), total_states(whole));
    ck_assert_int_eq(first_search(report, "transitions"), first_search(whole, "transitions"));
    ck_assert_int_gt(first_search(report, "resumed_states"), 0);
    ck_assert_int_eq(first_search(report, "resumed_states") == first_search(whole, "states"),
                     again);
  }

  /* A new run may take the folder over. */
  ASSERT_STATUS(PROTOCHECK(LRCC, "--checkpoint", folder, "--exact"), EXIT_HOLDS);
  ASSERT_CONTAINS(PROTOCHECK(LRCC, "--resume", folder, "--exact").output, "resumed at");
}
END_TEST

START_TEST(resumes_a_violation_with_its_trace) {
  const char *const folder = scratch_path("saved"), *const trace = scratch_path("trace.json");
  const ProcessResult first =
      PROTOCHECK(LRCC, "--property", "swmr", "--checkpoint", folder, "--resume", folder);
  ASSERT_STATUS(first, EXIT_VIOLATED);
  ASSERT_CONTAINS(first.errors, "started afresh");
  ASSERT_STATUS(PROTOCHECK(LRCC, "--property", "swmr", "--resume", folder, "--trace", trace),
                EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
}
END_TEST

/* If this fails, a change to the lowering, the passes, the layout or the canonical form has cut off
   the checkpoints that users have, and needs a migration. */
START_TEST(resumes_a_protocol_saved_in_the_first_format) {
  const char *const folder = scratch_path("saved");
  ASSERT_STATUS(
      run_process((ProcessRequest){
          .arguments = (const char *[]){"cp", "-R", "tests/saved/checkpoint-1", folder, NULL}}),
      0);
  const json_t *const whole =
      output_json(PROTOCHECK("tests/protocols/gossip.c", "--caches", "4", "--json"));
  const json_t *const resumed = output_json(
      PROTOCHECK("tests/protocols/gossip.c", "--caches", "4", "--json", "--resume", folder));
  ck_assert_int_gt(first_search(resumed, "resumed_states"), 0);
  ck_assert_int_lt(first_search(resumed, "resumed_states"), total_states(whole));
  ck_assert_int_eq(total_states(resumed), total_states(whole));
}
END_TEST

START_TEST(refuses_misuse) {
  assert_refused(PROTOCHECK(LRCC, "--resume", scratch_path("absent")), "no such folder");
  assert_refused(PROTOCHECK(LRCC, "--checkpoint", scratch_file("plain", "")), "cannot create");
  assert_refused(PROTOCHECK(LRCC, "--checkpoint", ""), "need a folder");
  assert_refused(PROTOCHECK(LRCC, "--checkpoint-interval", "5"), "needs --checkpoint");
  setenv("PATH", scratch_path("absent"), 1);
  assert_refused(PROTOCHECK(LRCC, "--mpi"), "needs mpicc");
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, resumes_a_run_that_was_cut_short);
  tcase_add_test(tests, resumes_a_violation_with_its_trace);
  tcase_add_test(tests, resumes_a_protocol_saved_in_the_first_format);
  tcase_add_test(tests, refuses_misuse);
}
