/* A litmus test passes for no want of outcomes, of a judge, or of the caches that were asked for.
 */
#include "tests/support/harness.h"
#include "tests/support/protocols.h"

static const char *fault(const char *name) { return format("tests/protocols/faults/%s.c", name); }

static const json_t *first_test(ProcessResult run) {
  return json_item(output_json(run), "tests", 0);
}

START_TEST(a_test_that_never_ends_is_violated) {
  const ProcessResult run = PROTOCHECK("litmus", fault("lost-release"), "lock-tas", "--json");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(json_text(first_test(run), "reason"), "no execution ends");
  ASSERT_STATUS(PROTOCHECK("litmus", fault("lost-release"), "lock-tas", "--disturbances", "0"),
                EXIT_INCOMPLETE);
}

START_TEST(unless_it_never_ends_under_the_model_either) {
  const ProcessResult run = PROTOCHECK("litmus", "lsc", "wave-spin", "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ck_assert_int_eq(json_count(first_test(run), "outcomes"), 0);
}

START_TEST(fences_are_judged_under_hrf0) {
  const char *const trace = scratch_path("trace.json");
  ASSERT_STATUS(PROTOCHECK("litmus", "gpu-vi", "MP-fences", "SB-fences", "MP"), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK("litmus", fault("gpu-vi-fence-noop"), "MP-fences", "--trace", trace),
                EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
  /* A fence of too small a scope promises nothing, and the report says that nothing was judged. */
  const char *const narrow =
      scratch_file("narrow.litmus", replaced(file_text("litmus/suite/MP-fences.litmus"),
                                             "| f[gpu]   ;", "| f[cta]   ;"));
  const ProcessResult run = PROTOCHECK("litmus", fault("gpu-vi-fence-noop"), narrow, "MP");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, "the outcomes of 2 tests");
}

START_TEST(the_counts_that_were_given_hold) {
  const char *const trace = scratch_path("trace.json");
  ASSERT_STATUS(PROTOCHECK("litmus", fault("lsc-nomutex"), "SB"), EXIT_HOLDS);
  const ProcessResult run = PROTOCHECK("litmus", fault("lsc-nomutex"), "SB", "--cpus", "0",
                                       "--waves", "2", "--trace", trace);
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "P0 on wave[0], P1 on wave[1]");
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
  ASSERT_CONTAINS(
      PROTOCHECK("litmus", fault("lsc-nomutex"), "SB", "--thread-kinds", "wave,cpu").output,
      "P0 on wave[0], P1 on cpu[0]");
}

static const char *const misfits[][5] = {
    {"lsc", "SB", "--cpus=1", "--waves=0", "no room for P1"},
    {"lsc", "wave-order", "--waves=0", "--cpus=2", "cannot run in lockstep"},
    {"lsc", "wave-order", "--waves=1", "--lanes=1", "2 threads on one wave"},
    {"rcc", "SB", "--caches=1", "--addrs=2", "no room for P1"},
    {"rcc", "SB", "--caches=2", "--addrs=1", "2 locations"},
};

START_TEST(a_test_that_does_not_fit_them_says_so) {
  const char *const *const words = misfits[_i];
  const json_t *const test =
      first_test(PROTOCHECK("litmus", words[0], words[1], words[2], words[3], "--json"));
  ck_assert_str_eq(json_text(test, "verdict"), "skipped");
  ASSERT_CONTAINS(json_text(test, "reason"), words[4]);
}

START_TEST(an_unknown_kind_is_refused) {
  ASSERT_STATUS(PROTOCHECK("litmus", "lsc", "SB", "--thread-kinds", "pool"), EXIT_BAD_INPUT);
}

START_TEST(a_thread_may_warm_the_line_that_it_loads_next) {
  const char *const trace = scratch_path("trace.json");
  const ProcessResult run =
      PROTOCHECK("litmus", fault("two-pointers"), "WRC", "--exhaustive", "--trace", trace);
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
}

START_TEST(the_default_effort_pays_for_three_racing_disturbances) {
  const ProcessResult run = PROTOCHECK("litmus", fault("two-pointers"), "WRC");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "Bound: at most 3 disturbances");
}

START_TEST(a_line_may_be_evicted_after_the_last_instruction) {
  const char *const protocol = scratch_file(
      "silent.c", "#include \"rcc.c\"\nCONTROLLER(l1) { REPLACE(V, Evict) { next(I); } }\n");
  const char *const test = scratch_file("last.litmus", "LISA last\n{ }\nP0;\nw[] x 1;\nexists x=0");
  const ProcessResult run = PROTOCHECK("litmus", protocol, test, "--exhaustive");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "starts Evict x");
}

/* Edits to tardis.c. A load may hit an old lease, and even a miss may get an old version. */
static const struct {
  const char *old, *replacement;
  ExitStatus status;
} leases[] = {
    {"ON(M, Evict)", "ON(M, Evict)", EXIT_HOLDS},
    {"  ON(S, Evict) { next(I); }\n  ON(M, Evict) { stall(); }\n", "", EXIT_HOLDS},
    {"    recall();\n    b.rts =",
     "if (state == Ex && pts <= b.rts) { send(requester, Rep, .data = memory, .wts = b.wts, .rts = "
     "b.rts); return; }\nrecall(); b.rts =",
     EXIT_HOLDS},
    {"memory = m.data;", "", EXIT_VIOLATED},
};

static ProcessResult final_value_of(const char *protocol) {
  const char *const test =
      scratch_file("t.litmus", "LISA t {}\nP0 | P1;\nr[] r0 x | w[] x 1;\nforall (x=1)\n");
  return PROTOCHECK("litmus", protocol, test, "--assert", "--disturbances", "0");
}

START_TEST(final_memory_is_the_last_store_unless_that_is_lost) {
  const char *const path = scratch_file("p.c", replaced(file_text("tests/protocols/tardis.c"),
                                                        leases[_i].old, leases[_i].replacement));
  ASSERT_STATUS(final_value_of(path), (int)leases[_i].status);
  if (leases[_i].status == EXIT_HOLDS)
    ASSERT_STATUS(
        PROTOCHECK("litmus", path, "S", "R", "2+2W", "--addrs", "2", "--disturbances", "0"),
        EXIT_HOLDS);
}

/* Write-back, write-through, leases in real time, and scopes. */
static const char *const losses[][2] = {
    {"rcc", "CONTROLLER(l2) { REPLACE(I | V, WriteBack) { send(sender, Ack); } }"},
    {"gpu-vi", "CONTROLLER(l2) { REPLACE(I | V, WriteThrough) { send(sender, Ack); } }"},
    {"tc-weak", "CONTROLLER(l1) { REPLACE(I, Store) { perform(line.data); } }"},
    {"rcc-multi-gpu", "CONTROLLER(l1) { REPLACE(ANY, FenceSys) {} }"},
};

START_TEST(a_lost_store_shows_in_final_memory) {
  ASSERT_STATUS(final_value_of(losses[_i][0]), EXIT_HOLDS);
  const ProcessResult run = final_value_of(
      scratch_file("p.c", format("#include \"%s.c\"\n%s\n", losses[_i][0], losses[_i][1])));
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "[x]=0;");
}

/* Both were saved by release 0.2.0, in which threads did not join. */
START_TEST(an_old_trace_stands_unless_it_rests_on_an_old_value) {
  ASSERT_STATUS(PROTOCHECK("replay", "tests/saved/final-lost.json"), EXIT_HOLDS);
  const ProcessResult run = PROTOCHECK("replay", "tests/saved/final-stale.json");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ASSERT_CONTAINS(run.output, "run the test again");
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, final_memory_is_the_last_store_unless_that_is_lost, 0,
                      COUNT_OF(leases));
  tcase_add_loop_test(tests, a_lost_store_shows_in_final_memory, 0, COUNT_OF(losses));
  tcase_add_test(tests, an_old_trace_stands_unless_it_rests_on_an_old_value);
  tcase_add_test(tests, a_test_that_never_ends_is_violated);
  tcase_add_test(tests, unless_it_never_ends_under_the_model_either);
  tcase_add_test(tests, fences_are_judged_under_hrf0);
  tcase_add_test(tests, the_counts_that_were_given_hold);
  tcase_add_loop_test(tests, a_test_that_does_not_fit_them_says_so, 0, COUNT_OF(misfits));
  tcase_add_test(tests, an_unknown_kind_is_refused);
  tcase_add_test(tests, a_thread_may_warm_the_line_that_it_loads_next);
  tcase_add_test(tests, the_default_effort_pays_for_three_racing_disturbances);
  tcase_add_test(tests, a_line_may_be_evicted_after_the_last_instruction);
}
