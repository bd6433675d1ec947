/* The directory protocols and the GPUs: their claims, their litmus results, and the tutorial. */
#include "tests/support/harness.h"
#include "tests/support/protocols.h"

#include <stdlib.h>

/* `make systems-acceptance` runs larger sizes. */
static const struct {
  const char *name, *addresses, *threads, *property;
} claims[] = {
    {"msi", "1", "2", "data-value"},      {"gpu-coherent", "1", "2", "swmr"},
    {"hrf", "2", "1", "ordering"},        {"gpu-vi", "2", "1", "ordering"},
    {"incoherent", "1", "2", "deadlock"},
};

START_TEST(a_protocol_meets_its_claims) {
  const ProcessResult run = PROTOCHECK(claims[_i].name, "--addrs", claims[_i].addresses,
                                       "--threads-per-cache", claims[_i].threads, "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ck_assert_str_eq(property_verdict(output_json(run), claims[_i].property), "holds");
}

static const struct {
  const char *protocol, *test;
  int status;
  const char *output;
} programs[] = {
    {"incoherent", "table-10.1", EXIT_HOLDS, "Never"},
    {"incoherent", "table-10.1-apart", EXIT_VIOLATED, "1:r2=0;"},
    {"incoherent", "table-10.2", EXIT_HOLDS, "Never"},
    {"hrf", "lock-small-scope", EXIT_VIOLATED, "Flag heterogeneous-race"},
    /* Each of these has a pitfall that fails it. */
    {"hrf", "MP-sibling", EXIT_HOLDS, "Never"},
    {"gpu-vi", "MP-sibling", EXIT_HOLDS, "Never"},
    {"gpu-vi", "SB-acqrel", EXIT_HOLDS, "Never"},
};

START_TEST(a_program_ends_as_documented) {
  const char *const trace = scratch_path("trace.json");
  const ProcessResult run = PROTOCHECK("litmus", programs[_i].protocol, programs[_i].test,
                                       "--disturbances=1", "--trace", trace);
  ASSERT_STATUS(run, programs[_i].status);
  ASSERT_CONTAINS(run.output, programs[_i].output);
  if (run.status == EXIT_VIOLATED) ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
}

START_TEST(a_link_that_never_breaks_lets_two_threads_lock) {
  const char *const variant =
      scratch_file("variant.c", "#include \"msi.c\"\nstatic void REPLACED(break_links)(void) {}\n");
  ASSERT_STATUS(PROTOCHECK("litmus", variant, "lock-llsc", "--disturbances=0"), EXIT_VIOLATED);
}

START_TEST(the_tutorial_shows_what_the_program_prints) {
  const char *const arguments[] = {"tests/tutorial.sh", getenv("PROTOCHECK"), NULL};
  const ProcessResult run =
      run_process((ProcessRequest){.arguments = arguments, .separate_errors = true});
  ASSERT_STATUS(run, EXIT_SUCCESS);
  ASSERT_CONTAINS(run.output, "Violation of exact-sharers");
  ck_assert_msg(equal(run.output, file_text("docs/tutorial.md")),
                "docs/tutorial.md is out of date: run `make tutorial`, and check its prose");
}

START_TEST(the_tutorial_ends_at_the_bundled_mesi) {
  const json_t *const built =
      output_json(PROTOCHECK("docs/tutorial/mesi-repaired.c", "--caches=3", "--addrs=1", "--json"));
  ck_assert_int_gt(total_states(built), 0);
  ck_assert_int_eq(
      total_states(built),
      total_states(output_json(PROTOCHECK("mesi", "--caches=3", "--addrs=1", "--json"))));
}

static const struct {
  const char *old, *replacement, *remedy;
} slips[] = {
    {"data_value", "data-value", "write _ for -"},
    {"ON(M, Load | Store)", "ON(M, Load, Store)", "join them with |"},
    {"HOME(home, Ready)", "HOME(home)", "list at least one"},
};

START_TEST(a_beginners_slip_gets_its_remedy) {
  const char *const text = file_text("docs/tutorial/first.c");
  ASSERT_CONTAINS(errors_in(replaced(text, slips[_i].old, slips[_i].replacement)),
                  slips[_i].remedy);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_protocol_meets_its_claims, 0, COUNT_OF(claims));
  tcase_add_loop_test(tests, a_program_ends_as_documented, 0, COUNT_OF(programs));
  tcase_add_test(tests, a_link_that_never_breaks_lets_two_threads_lock);
  tcase_add_test(tests, the_tutorial_shows_what_the_program_prints);
  tcase_add_test(tests, the_tutorial_ends_at_the_bundled_mesi);
  tcase_add_loop_test(tests, a_beginners_slip_gets_its_remedy, 0, COUNT_OF(slips));
}
