/* Checkpoints and MPI from the command line. The MPI tests need Open MPI, and use no network. */
#include "base/files.h"
#include "tests/support/graph.h"
#include "tests/support/harness.h"

#include <stdio.h>
#include <stdlib.h>

static json_int_t first_search(const json_t *report, const char *key) {
  return json_integer_value(
      json_object_get(json_array_get(json_object_get(report, "searches"), 0), key));
}

static void assert_refused(ProcessResult run, const char *cause) {
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, cause);
  ck_assert_str_eq(run.output, "");
}

START_TEST(resumes_a_run_that_was_cut_short) {
  const char *const folder = scratch_path("saved");
  const json_t *const whole = output_json(PROTOCHECK("lrcc", "--json"));
  ASSERT_STATUS(PROTOCHECK("lrcc", "--checkpoint", folder, "--memory", "1M"), EXIT_INCOMPLETE);

  assert_refused(PROTOCHECK("lrcc", "--resume", folder, "--addrs", "1"), "another model, size");
  assert_refused(PROTOCHECK("lrcc", "--resume", folder, "--hash-seed", "5"), "hash seed 0, not 5");
  assert_refused(PROTOCHECK("lrcc", "--resume", folder, "--exact"), "exact");
  limit_file_size(1 << 20);
  const ProcessResult full = PROTOCHECK("lrcc", "--resume", folder);
  limit_file_size(0);
  assert_refused(full, "cannot write the checkpoint");

  EACH (again, 2) {
    const ProcessResult run = PROTOCHECK("lrcc", "--resume", folder, "--json");
    ASSERT_STATUS(run, EXIT_HOLDS);
    const json_t *const report = output_json(run);
    ck_assert_int_eq(total_states(report), total_states(whole));
    ck_assert_int_eq(first_search(report, "transitions"), first_search(whole, "transitions"));
    ck_assert_int_gt(first_search(report, "resumed_states"), 0);
    ck_assert_int_eq(first_search(report, "resumed_states") == first_search(whole, "states"),
                     again);
  }

  /* A new run may take the folder over. */
  ASSERT_STATUS(PROTOCHECK("lrcc", "--checkpoint", folder, "--exact"), EXIT_HOLDS);
  ASSERT_CONTAINS(PROTOCHECK("lrcc", "--resume", folder, "--exact").output, "resumed at");
}
END_TEST

START_TEST(resumes_a_violation_with_its_trace) {
  const char *const folder = scratch_path("saved"), *const trace = scratch_path("trace.json");
  const ProcessResult first =
      PROTOCHECK("lrcc", "--property", "swmr", "--checkpoint", folder, "--resume", folder);
  ASSERT_STATUS(first, EXIT_VIOLATED);
  ASSERT_CONTAINS(first.errors, "started afresh");
  ASSERT_STATUS(PROTOCHECK("lrcc", "--property", "swmr", "--resume", folder, "--trace", trace),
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
  assert_refused(PROTOCHECK("lrcc", "--resume", scratch_path("absent")), "no such folder");
  assert_refused(PROTOCHECK("lrcc", "--checkpoint", scratch_file("plain", "")), "cannot create");
  assert_refused(PROTOCHECK("lrcc", "--checkpoint", ""), "need a folder");
  assert_refused(PROTOCHECK("lrcc", "--checkpoint-interval", "5"), "needs --checkpoint");
  setenv("PATH", scratch_path("absent"), 1);
  assert_refused(PROTOCHECK("lrcc", "--mpi"), "needs mpicc");
}
END_TEST

#define MPIRUN(...)                                                                                \
  run_process((ProcessRequest){.arguments = (const char *const[]){"mpirun",                        \
                                                                  "--allow-run-as-root",           \
                                                                  "--oversubscribe",               \
                                                                  "--mca",                         \
                                                                  "pml",                           \
                                                                  "ob1",                           \
                                                                  "--mca",                         \
                                                                  "btl",                           \
                                                                  "self,vader",                    \
                                                                  "--mca",                         \
                                                                  "oob_tcp_if_include",            \
                                                                  "lo",                            \
                                                                  "--mca",                         \
                                                                  "odls_base_sigkill_timeout",     \
                                                                  "0",                             \
                                                                  "--mca",                         \
                                                                  "mpi_yield_when_idle",           \
                                                                  "1",                             \
                                                                  __VA_ARGS__,                     \
                                                                  NULL},                           \
                               .separate_errors = true,                                            \
                               .seconds = 300})

static const char *mpi_program(void) {
  setenv("ASAN_OPTIONS", "detect_leaks=0", 1); /* Open MPI does not free all that it allocates. */
  const char *const program = getenv("PROTOCHECK");
  return program ? program : "build/protocheck";
}

START_TEST(shares_a_search_among_ranks) {
  const char *const program = mpi_program(), *const trace = scratch_path("trace.json");
  const json_t *const alone = output_json(PROTOCHECK("lrcc", "--json"));
  const ProcessResult run = MPIRUN("-n", "3", program, "lrcc", "--mpi", "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  const json_t *const shared = output_json(run);
  ck_assert_int_eq(total_states(shared), total_states(alone));
  ck_assert_int_gt(first_search(shared, "bytes_sent"), first_search(shared, "states"));

  ASSERT_STATUS(MPIRUN("-n", "2", program, "lrcc", "--mpi", "--property", "swmr", "--trace", trace),
                EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);

  assert_refused(MPIRUN("-n", "1", program, "lrcc", "--mpi", ":", "-n", "1", program, "lrcc",
                        "--mpi", "--addrs", "1"),
                 "different protocols or options");
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, resumes_a_run_that_was_cut_short);
  tcase_add_test(tests, resumes_a_violation_with_its_trace);
  tcase_add_test(tests, resumes_a_protocol_saved_in_the_first_format);
  tcase_add_test(tests, refuses_misuse);
  if (program_exists("mpirun") && program_exists("mpicc"))
    tcase_add_test(tests, shares_a_search_among_ranks);
  else
    puts("Open MPI is not installed, so --mpi is not tested.");
}
