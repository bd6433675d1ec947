/* `any` on the command line: its verdicts, its explanations and its limits. */
#include "tests/support/harness.h"

#include <string.h>

#define SEATS "tests/protocols/two-seats.c --caches any --addrs 1 --property two"

static const struct {
  const char *line, *error;
} misuses[] = {
    {"rcc --caches any --mpi", "--mpi needs a fixed number of caches"},
    {"rcc --caches any --coverage", "--coverage needs a fixed number of caches"},
    {"rcc --addrs any", "not 'any'"},
    {"tc --lease any", "no INSTANCES counts caches by it"},
    {"crosscheck rcc --caches any", "only check and prove take any"},
};

START_TEST(misuse_is_explained) {
  const ProcessResult run = run_line(misuses[_i].line);
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, misuses[_i].error);
}

static const json_t *report_of(const char *line, int status) {
  const ProcessResult run = run_line(format("%s --json", line));
  ASSERT_STATUS(run, status);
  return output_json(run);
}

START_TEST(a_ghost_is_inferred) {
  const json_t *const report = report_of("lsc --cpus any --waves 0 --quick", EXIT_HOLDS);
  ck_assert_str_eq(json_text(json_field(report, "parameters"), "cpus"), "any");
  const json_t *const proof = json_item(report, "proofs", 0);
  ck_assert_int_gt(json_whole(proof, "bound"), 2);
  ck_assert_str_eq(json_string_value(json_item(proof, "ghosts", 0)), "Grant");
}

START_TEST(a_false_alarm_is_incomplete_and_explained) {
  const json_t *const property = report_property(report_of(SEATS, EXIT_INCOMPLETE), "two");
  ck_assert_str_eq(json_text(property, "verdict"), "incomplete");
  ASSERT_CONTAINS(json_text(property, "reason"), "after the step ");
  ASSERT_CONTAINS(json_text(property, "reason"), "caches has a violation");
  const json_t *const advice =
      json_item(property, "explanation", json_count(property, "explanation") - 1);
  ASSERT_CONTAINS(json_string_value(advice), "name that cache in a `cache` field");
}

START_TEST(declared_ghosts_remove_the_false_alarm) {
  ck_assert_str_eq(property_verdict(report_of(SEATS " --named 1", EXIT_HOLDS), "two"), "holds");
}

START_TEST(a_construct_is_refused_with_its_line) {
  const json_t *const report =
      report_of("tests/protocols/sizes/caches-beyond-search.c --caches any --addrs 1 --quick",
                EXIT_INCOMPLETE);
  ASSERT_CONTAINS(json_text(report_property(report, "few"), "reason"), "caches-beyond-search.c:");
}

START_TEST(a_shared_buffer_is_named) {
  const json_t *const property = report_property(
      report_of("tests/protocols/shared-buffer.c --caches any --addrs 1", EXIT_INCOMPLETE),
      "deadlock");
  ASSERT_CONTAINS(json_text(property, "reason"), "shared-buffer.c:8: ");
  ASSERT_CONTAINS(json_text(property, "reason"), "the NETWORK up");
  ASSERT_CONTAINS(json_string_value(json_item(property, "explanation", 1)), "up at h.used is 8");
}

static const char *last_line(const char *line) {
  const ProcessResult run = run_line(format("%s --quiet", line));
  ASSERT_STATUS(run, EXIT_HOLDS);
  const Strings lines = split(run.output, '\n');
  return lines.items[lines.count - 1 - !*lines.items[lines.count - 1]];
}

/* No measure accounts for a counter that goes 0, 1, 3, 2 in two flags. */
START_TEST(the_last_line_names_what_is_not_proved) {
  const char *const path = scratch_file(
      "gray.c", "OPERATIONS(Load); CLAIMS(deadlock, livelock); CACHE(l1, I); HOME(home, Idle);\n"
                "MESSAGES(Get, Done);\n"
                "CONTROLLER(l1) { ON(I, Load) {\n"
                "  bool high = false, low = false, done = false;\n"
                "  while (!done) {\n"
                "    send(home, Get); AWAIT(Done);\n"
                "    if (high == low) low = !low; else if (high) done = true; else high = true;\n"
                "  }\n"
                "  perform(memory);\n"
                "} }\n"
                "CONTROLLER(home) { ON(Idle, Get) { send(sender, Done); } }\n");
  const char *const options = "--caches any --addrs 1 --memory 16M";
  const char *const certificate = scratch_path("gray.cert");
  ASSERT_CONTAINS(last_line(format("%s %s", path, options)), ": holds, but livelock is not proved");
  ASSERT_CONTAINS(last_line(format("prove %s %s --certificate %s", path, options, certificate)),
                  ", but livelock is not proved");
  ASSERT_CONTAINS(last_line(format("certify %s", certificate)), ", but livelock is not proved");
  ASSERT_CONTAINS(last_line("rcc --addrs 1"), ", with ordering skipped: holds");
}

START_TEST(the_default_checks_warnings_reach_the_report) {
  const char *const path = scratch_file(
      "loses-words.c",
      "CLAIMS(data_value, deadlock); OPERATIONS(Load | Store); CACHE(l1, I); HOME(home, Idle);\n"
      "PER_LINE(l1, line, value data;);\n"
      "CONTROLLER(l1) {\n"
      "  ON(I, Load) { perform(memory); }\n"
      "  ON(I, Store) { line.data = NO_VALUE; perform(line.data); memory = line.data; }\n"
      "}\n");
  const json_t *const report =
      report_of(format("%s %s --caches any", _i ? "prove" : "check", path), EXIT_HOLDS);
  ASSERT_CONTAINS(json_string_value(json_item(report, "warnings", 0)), "fails with 2 words a line");
}

START_TEST(a_search_that_lacks_memory_is_the_last) {
  const json_t *const report = report_of("lrcc --caches any --quick --memory 1M", EXIT_INCOMPLETE);
  EACH (i, json_count(report, "further"))
    ck_assert_ptr_null(strstr(json_text(json_item(report, "further", i), "name"), "3 caches"));
  ASSERT_CONTAINS(json_text(report_property(report, "deadlock"), "reason"), "out of memory");
}

START_TEST(a_fault_that_needs_two_threads_is_not_proved) {
  const json_t *const report = report_of("tc-sibling-hit --caches any", EXIT_VIOLATED);
  ck_assert_int_eq(json_count(report, "proofs"), 0);
}

START_TEST(the_time_limit_ends_a_proof) {
  const json_t *const report =
      report_of("tc-weak --caches any --property ordering --time-limit 3", EXIT_INCOMPLETE);
  ASSERT_CONTAINS(json_text(report_property(report, "ordering"), "reason"), "time limit");
}

START_TEST(the_memory_limit_ends_a_proof) {
  const json_t *const report =
      report_of("lrcc --caches any --property ordering --memory 16M", EXIT_INCOMPLETE);
  ASSERT_CONTAINS(json_text(report_property(report, "ordering"), "reason"),
                  "the proof ran out of memory");
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, misuse_is_explained, 0, COUNT_OF(misuses));
  tcase_add_test(tests, a_ghost_is_inferred);
  tcase_add_test(tests, a_false_alarm_is_incomplete_and_explained);
  tcase_add_test(tests, declared_ghosts_remove_the_false_alarm);
  tcase_add_test(tests, a_construct_is_refused_with_its_line);
  tcase_add_test(tests, a_shared_buffer_is_named);
  tcase_add_test(tests, the_last_line_names_what_is_not_proved);
  tcase_add_loop_test(tests, the_default_checks_warnings_reach_the_report, 0, 2);
  tcase_add_test(tests, a_search_that_lacks_memory_is_the_last);
  tcase_add_test(tests, a_fault_that_needs_two_threads_is_not_proved);
  tcase_add_test(tests, the_time_limit_ends_a_proof);
  tcase_add_test(tests, the_memory_limit_ends_a_proof);
}
