/* LSC's mutexes, and what the DSL has for them. tests/verify/property_test.c runs the pitfalls. */
#include "tests/support/harness.h"

#include <string.h>

#define TWO_CPUS "--cpus=2", "--waves=0"

static const char *const sizes[][4] = {
    {"--cpus=1", "--waves=1", "--addrs=2", "--mutexes=2"},
    {"--cpus=0", "--waves=2", "--addrs=2", "--mutexes=1"},
    {"--cpus=2", "--waves=0", "--addrs=2", "--banks=2"},
};

START_TEST(lsc_keeps_its_claims) {
  const ProcessResult run =
      PROTOCHECK("lsc", sizes[_i][0], sizes[_i][1], sizes[_i][2], sizes[_i][3], "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  const json_t *const report = output_json(run);
  static const char *const claims[] = {"deadlock", "livelock", "mutex-exclusion",
                                       "no-leaked-mutex"};
  EACH (i, COUNT_OF(claims)) ck_assert_str_eq(property_verdict(report, claims[i]), "holds");
}

START_TEST(cpus_and_lanes_give_lockstep_sc) {
  const ProcessResult run = PROTOCHECK("litmus", "lsc", "SB", "MP-barrier", "RMW-atomic",
                                       "wave-store-load", "wave-order", "--quiet");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, "holds 5");
}

START_TEST(each_bank_has_its_own_mutexes) {
  const char *const path = scratch_file(
      "banked.c", "#include \"lsc.c\"\n"
                  "INVARIANT(one_each) { return EVERY(pool, COUNT(lines, state == Held) < 2); }\n");
  ASSERT_STATUS(PROTOCHECK(path, TWO_CPUS, "--property=one-each"), EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK(path, TWO_CPUS, "--property=one-each", "--banks=2"), EXIT_HOLDS);
}

START_TEST(its_invariants_can_fail) {
  const char *const generous = scratch_file(
      "generous.c", "#include \"lsc.c\"\n"
                    "CONTROLLER(pool) { REPLACE(Held, CpuRequest) { send(sender, Grant); } }\n");
  const ProcessResult shared =
      PROTOCHECK(generous, TWO_CPUS, "--addrs=1", "--property=mutex-exclusion", "--json");
  ck_assert_str_eq(property_verdict(output_json(shared), "mutex-exclusion"), "violated");
  const ProcessResult kept =
      PROTOCHECK("lsc-late-grant", TWO_CPUS, "--property=no-leaked-mutex", "--json");
  ck_assert_str_eq(property_verdict(output_json(kept), "no-leaked-mutex"), "violated");
}

static void assert_cycle(ProcessResult run, const char *kind) {
  ASSERT_STATUS(run, EXIT_VIOLATED);
  const bool a_first = strstr(run.output, format("%s[0] holds mutex A", kind));
  const char first = a_first ? 'A' : 'B', second = a_first ? 'B' : 'A';
  ASSERT_CONTAINS(run.output, format("  - %s[0] holds mutex %c and wants mutex %c\n"
                                     "  - %s[1] holds mutex %c and wants mutex %c\n",
                                     kind, first, second, kind, second, first));
}

START_TEST(a_trace_names_the_cycle) {
  assert_cycle(PROTOCHECK("lsc-out-of-order", TWO_CPUS, "--property=deadlock"), "cpu");
  assert_cycle(PROTOCHECK("lsc-gpu-counter", "--cpus=0", "--waves=2", "--property=livelock"),
               "wave");
}

START_TEST(a_leak_is_no_cycle) {
  const ProcessResult run = PROTOCHECK("lsc-late-grant", TWO_CPUS, "--property=deadlock");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ck_assert_ptr_null(strstr(run.output, "a cycle of waits"));
}

START_TEST(no_state_both_holds_and_wants) {
  const ProcessResult run = PROTOCHECK(
      scratch_file("both.c", "#include \"lsc.c\"\nRESOURCE(cpu, mutex, Acquired, ANY);\n"));
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, "both.c:2");
  ASSERT_CONTAINS(run.errors, "both hold and want");
}

/* Lanes join only an instruction of their own kind, also where kinds share a number. */
START_TEST(a_load_never_joins_a_store) {
  const char *const lanes =
      "#include \"protocheck.h\"\nCACHE(w, I);\nHOME(h, Idle);\nLOCKSTEP(w);\n"
      "OPERATIONS(Load | Store);\nPER_LINE(w, op, bool stores;);\n"
      "INVARIANT(uniform) { return EVERY(w, !SOME(lines, busy && op.stores) || !SOME(lines, busy "
      "&& !op.stores)); }\n"
      "CONTROLLER(w) { ON(I, Load | Store) { op.stores = event == Store; WAIT_UNTIL(true); "
      "perform(memory); } }\n";
  ASSERT_STATUS(PROTOCHECK(scratch_file("lanes.c", lanes), "--caches=1", "--threads-per-cache=2"),
                EXIT_HOLDS);
}

/* The findings of docs/findings.md, each with the departure that removes it. */
static const struct {
  const char *line;
  ExitStatus status;
  const char *output;
} as_published[] = {
    {"check --cpus 2 --waves 0 --property deadlock", EXIT_VIOLATED, "Requested -> Acquired"},
    {"check --cpus 2 --waves 0 --property deadlock,livelock --returns 1", EXIT_HOLDS, "holds"},
    {"check --addrs 1 --property livelock", EXIT_VIOLATED, "takes Nack"},
    {"check --addrs 1 --property livelock --returns 1", EXIT_HOLDS, "holds"},
    {"prove --cpus 0 --waves any --addrs 2 --property deadlock,livelock", EXIT_HOLDS, "holds"},
    {"prove --cpus any --waves 0 --addrs 2 --property deadlock,livelock --returns 1", EXIT_HOLDS,
     "holds"},
    {"litmus MP --returns 1", EXIT_VIOLATED, "does not allow 1:r0=1; 1:r1=0;"},
    {"litmus MP --cpus 0 --waves 2", EXIT_VIOLATED, "does not allow 1:r0=1; 1:r1=0;"},
    {"litmus MP --returns 1 --fifo-stores 1", EXIT_HOLDS, "MP Never"},
    {"litmus SB --returns 1 --fifo-stores 1", EXIT_VIOLATED, "does not allow 0:r0=0; 1:r0=0;"},
    {"litmus RWC --cpus 0 --waves 3 --fifo-stores 1", EXIT_VIOLATED,
     "does not allow 1:r0=1; 1:r1=0; 2:r0=0;"},
    {"litmus RMW-atomic CoWR wave-store-load --returns 1", EXIT_HOLDS, "holds 3"},
};

START_TEST(the_published_design_has_its_findings) {
  const char *const line = as_published[_i].line, *const options = strchr(line, ' ');
  const ProcessResult run =
      run_line(format("%.*s lsc-as-published%s --jobs 1", (int)(options - line), line, options));
  ASSERT_STATUS(run, (int)as_published[_i].status);
  ASSERT_CONTAINS(run.output, as_published[_i].output);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_published_design_has_its_findings, 0, COUNT_OF(as_published));
  tcase_add_loop_test(tests, lsc_keeps_its_claims, 0, COUNT_OF(sizes));
  tcase_add_test(tests, cpus_and_lanes_give_lockstep_sc);
  tcase_add_test(tests, each_bank_has_its_own_mutexes);
  tcase_add_test(tests, its_invariants_can_fail);
  tcase_add_test(tests, a_trace_names_the_cycle);
  tcase_add_test(tests, a_leak_is_no_cycle);
  tcase_add_test(tests, no_state_both_holds_and_wants);
  tcase_add_test(tests, a_load_never_joins_a_store);
}
