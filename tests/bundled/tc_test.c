/* Temporal coherence. tests/verify/property_test.c runs its pitfalls. */
#include "tests/support/harness.h"

START_TEST(tc_keeps_its_claims) {
  const ProcessResult run = PROTOCHECK("tc", "--quick", "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  const json_t *const report = output_json(run);
  static const char *const claims[] = {"swmr", "data-value", "deadlock", "livelock"};
  EACH (i, COUNT_OF(claims)) ck_assert_str_eq(property_verdict(report, claims[i]), "holds");
}

START_TEST(siblings_may_share_a_cache) {
  ASSERT_STATUS(PROTOCHECK("tc", "--addrs=1", "--threads-per-cache=2", "--property=data-value"),
                EXIT_HOLDS);
}

START_TEST(tc_weak_orders_without_swmr) {
  const ProcessResult run = PROTOCHECK("tc-weak", "--quick", "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ck_assert_str_eq(property_verdict(output_json(run), "ordering"), "holds");
  const ProcessResult swmr = PROTOCHECK("tc-weak", "--addrs=1", "--property=swmr");
  ASSERT_STATUS(swmr, EXIT_VIOLATED);
  ASSERT_CONTAINS(swmr.output, "can still read the old value");
}

/* hrf0 promises nothing for these racy programs, so they are judged by SC. */
START_TEST(only_tc_weak_needs_its_fences) {
  ASSERT_STATUS(PROTOCHECK("litmus", "tc", "MP", "SB"), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK("litmus", "tc-weak", "MP", "--against=sc"), EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("litmus", "tc-weak", "MP-fences", "SB-fences", "--against=sc"),
                EXIT_HOLDS);
}

/* The pitfall's invariant must fail for its extra cell, and not by itself. */
START_TEST(a_write_that_blocks_its_line_waits_one_lease) {
  const char *const blocking =
      scratch_file("blocking.c", "#include \"tc-reads-pass.c\"\n"
                                 "CONTROLLER(l2) { REPLACE(WAITING(P | S), GetV) { stall(); } }\n");
  ASSERT_STATUS(PROTOCHECK(blocking, "--addrs=1", "--property=write-waits-one-lease"), EXIT_HOLDS);
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, tc_keeps_its_claims);
  tcase_add_test(tests, siblings_may_share_a_cache);
  tcase_add_test(tests, tc_weak_orders_without_swmr);
  tcase_add_test(tests, only_tc_weak_needs_its_fences);
  tcase_add_test(tests, a_write_that_blocks_its_line_waits_one_lease);
}
