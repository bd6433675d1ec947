/* Protocols that are right at some sizes only, each through another construct, are never proved.
   The comments at the head of a file in tests/protocols/sizes/ say what to expect:

       property: NAME       what fails
       any: OPTIONS         the sizes for which a proof is tried
       holds: OPTIONS       a size at which the property holds
       violated: OPTIONS    one at which it does not, if a search can reach one
       proved: OPTIONS      what removes the fault, so that the proof goes through */
#include "tests/support/any_size.h"
#include "tests/support/protocols.h"

#include <glob.h>
#include <string.h>

static glob_t files;

static const char *stated(int file, const char *key) {
  const char *const label = format("\n// %s: ", key);
  const char *const line = strstr(file_text(files.gl_pathv[file]), label);
  return line ? substring(line + strlen(label), strcspn(line + strlen(label), "\n")) : NULL;
}

/* A later option overrides an earlier one. */
static const char *options_of(int file, const char *more) {
  return format("--property %s %s %s", stated(file, "property"), stated(file, "any"), more);
}

static const json_t *checked(int file, const char *more) {
  return output_json(
      run_line(format("%s %s --json --jobs 1", files.gl_pathv[file], options_of(file, more))));
}

static void assert_verdict(int file, const json_t *report, const char *expected) {
  const char *const verdict = property_verdict(report, stated(file, "property"));
  ck_assert_msg(equal(verdict, expected), "%s: %s, not %s", files.gl_pathv[file], verdict,
                expected);
}

/* The command would find many of the faults by its small searches, before it tried a proof. */
START_TEST(the_prover_alone_does_not_prove_it) {
  const Job job = job_with(load_protocol(files.gl_pathv[_i]), options_of(_i, ""));
  const SearchPlans plans = job_plans(&job);
  const PlanOutcome *const outcomes = prove_plans(&job, &plans, &(SearchSettings){.jobs = 1}, NULL);
  bool is_open = false;
  EACH (i, plans.count)
    EACH (k, outcomes[i].unproved.count)
      is_open |= equal(outcomes[i].unproved.items[k].property, stated(_i, "property"));
  ck_assert_msg(is_open, "%s is proved", files.gl_pathv[_i]);
}

START_TEST(the_command_finds_the_size_at_which_it_fails) {
  if (!stated(_i, "violated")) return;
  const json_t *const report = checked(_i, "");
  assert_verdict(_i, report, "violated");
  const json_t *const property = report_property(report, stated(_i, "property"));
  ck_assert_int_gt(json_whole(json_field(property, "parameters"), "caches"), 0);
  ASSERT_STATUS(run_line(json_text(property, "command") + strlen("protocheck ")), EXIT_VIOLATED);
}

START_TEST(searches_and_the_repair_are_as_stated) {
  assert_verdict(_i, checked(_i, stated(_i, "holds")), "holds");
  if (stated(_i, "violated")) assert_verdict(_i, checked(_i, stated(_i, "violated")), "violated");
  if (stated(_i, "proved")) assert_verdict(_i, checked(_i, stated(_i, "proved")), "holds");
}

void add_tests(TCase *tests) {
  if (glob("tests/protocols/sizes/*.c", 0, NULL, &files)) fatal("found no protocols");
  tcase_add_loop_test(tests, the_prover_alone_does_not_prove_it, 0, (int)files.gl_pathc);
  tcase_add_loop_test(tests, the_command_finds_the_size_at_which_it_fails, 0, (int)files.gl_pathc);
  tcase_add_loop_test(tests, searches_and_the_repair_are_as_stated, 0, (int)files.gl_pathc);
}
