/* Random protocols through the reduced search, the plain search, SPIN and Rumur.
   `make random-crosscheck` sets RANDOM_CASES and RANDOM_FIRST_CASE, and then each case is listed.
 */
#include "base/source.h"
#include "tests/support/grammar.h"
#include "tests/support/harness.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { QUICK_CASES = 3, MOST_STATES = 12000, MOST_ATTEMPTS = 50 };

#define PLAIN "--no-symmetry --no-slicing --no-dead-reset --no-merge --exact"

/* Compiling takes most of a case's time. */
static void compile_quickly(void) {
  const char *const compiler = scratch_file(
      "quick-cc", format("#!/bin/sh\nexec %s \"$@\" -O0\n", getenv("CC") ? getenv("CC") : "cc"));
  ck_assert(chmod(compiler, 0700) == 0 && setenv("CC", compiler, true) == 0 &&
            setenv("XDG_CACHE_HOME", scratch_path("cache"), true) == 0);
}

static const json_t *report_of(const char *command, const char *path, const char *options) {
  const ProcessResult run = run_line(format("%s %s %s --jobs 1 --json", command, path, options));
  ck_assert_msg(run.status != EXIT_BAD_INPUT && run.status <= EXIT_INCOMPLETE,
                "%s %s %s: status %d: %.1500s", command, path, options, run.status, run.errors);
  return output_json(run);
}

static const char *reason_of(const json_t *object) {
  return json_has(object, "reason") ? json_text(object, "reason") : "";
}

static bool is_small(const json_t *report) {
  const json_t *const properties = json_field(report, "properties");
  for (size_t i = 0; i < json_array_size(properties); i++)
    if (strstr(reason_of(json_array_get(properties, i)), "memory")) return false;
  return total_states(report) <= MOST_STATES;
}

/* No reduction changes a verdict, or the length of a shortest trace. A livelock's cycle may vary.
 */
static const char *assert_same_verdicts(const char *path, const json_t *plain,
                                        const json_t *reduced) {
  const json_t *const left = json_field(plain, "properties");
  const json_t *const right = json_field(reduced, "properties");
  Strings verdicts = {0};
  for (size_t i = 0; i < json_array_size(left); i++) {
    const json_t *const ours = json_array_get(left, i), *const theirs = json_array_get(right, i);
    const char *const name = json_text(ours, "name"), *const verdict = json_text(ours, "verdict");
    ck_assert_msg(equal(verdict, json_text(theirs, "verdict")), "%s: %s is %s, but %s when reduced",
                  path, name, verdict, json_text(theirs, "verdict"));
    ck_assert_msg(equal(name, "livelock") || !equal(verdict, "violated") ||
                      json_count(ours, "trace") == json_count(theirs, "trace"),
                  "%s: a reduction changes the length of the trace for %s", path, name);
    PUSH(verdicts, format("%s %s", name, verdict));
  }
  ck_assert_int_gt(verdicts.count, 0);
  return join(&verdicts, ", ");
}

/* A channel can fill however long it is. Both tools must then find that. */
static void assert_agreement(const char *path, const json_t *report) {
  const json_t *const searches = json_field(report, "searches");
  for (size_t i = 0; i < json_array_size(searches); i++) {
    const json_t *const peer = json_field(json_array_get(searches, i), "peer");
    ck_assert_msg(!*reason_of(peer), "%s, with %s: %s", path, json_text(peer, "tool"),
                  reason_of(peer));
  }
  ck_assert_msg(
      equal(json_text(report, "verdict"),
            equal(json_text(report, "native_verdict"), "incomplete") ? "incomplete" : "agree"),
      "%s: %s", path, json_text(report, "summary"));
}

START_TEST(all_checkers_agree_on_a_random_protocol) {
  const char *error = NULL;
  const Source *const grammar = source_read("tests/random_protocols.grammar", &error);
  ck_assert_msg(grammar, "%s", error);
  compile_quickly();
  EACH (attempt, MOST_ATTEMPTS) {
    const char *const text =
        random_text(grammar->text, "protocol", (uint64_t)_i * MOST_ATTEMPTS + (uint64_t)attempt);
    const char *const path = keep_random_case(format("case-%d.c", _i), text), *const start =
                                                                                  text +
                                                                                  strlen("// ");
    const char *const options = substring(start, strcspn(start, "\n"));
    const json_t *const plain = report_of("check", path, format("%s --memory 6M " PLAIN, options));
    if (!is_small(plain)) continue;
    const json_t *const reduced = report_of("check", path, options);
    ck_assert_int_eq(
        total_states(reduced),
        total_states(report_of("check", path, format("%s --explorer-tier compiled", options))));
    const char *const verdicts = assert_same_verdicts(path, plain, reduced);
    /* SPIN gets the model that no pass has touched, and Rumur the reduced one. */
    assert_agreement(path, report_of("crosscheck", path, format("%s " PLAIN, options)));
    assert_agreement(path, report_of("crosscheck", path, format("%s --with rumur", options)));
    if (getenv("RANDOM_CASES"))
      printf("case %d: %s: %d states, %d reduced: %s\n", _i, options, (int)total_states(plain),
             (int)total_states(reduced), verdicts);
    ck_assert_int_eq(fflush(stdout), 0);
    return;
  }
  ck_abort_msg("case %d: no protocol was small enough", _i);
}
END_TEST

void add_tests(TCase *tests) {
  const int first = setting("RANDOM_FIRST_CASE", 1);
  tcase_add_loop_test(tests, all_checkers_agree_on_a_random_protocol, first,
                      first + setting("RANDOM_CASES", QUICK_CASES));
}
