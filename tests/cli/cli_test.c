/* The command line: its contract, its limits, the compile cache and saved traces. */
#include "base/files.h"
#include "report/check.h"
#include "tests/support/harness.h"
#include "tests/support/protocols.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define EXAMPLE "tests/protocols/migratory.c"
#define SMALL_RUN EXAMPLE, "--addrs", "1", "--property", "deadlock"
#define LARGE_RUN "lrcc", "--caches", "5", "--property", "deadlock", "--json"

static const struct {
  const char *words[5], *error;
} misuses[] = {
    {{"lrc"}, "did you mean 'lrcc'?"},
    {{"replya", "x.json"}, "did you mean 'replay'?"},
    {{"lrcc", "--cahces", "3"}, "did you mean --caches?"},
    {{"lrcc", "--exatc"}, "did you mean --exact?"},
    {{"lrcc", "--property", "dedlock"}, "did you mean 'deadlock'?"},
    {{"lrcc", "--caches", "0"}, "from 1 to 16"},
    {{"lrcc", "--caches", "3x"}, "not '3x'"},
    {{"lrcc", "--caches"}, "needs a value"},
    {{"lrcc", "--memory", "lots"}, "such as 512M"},
    {{"lrcc", "--time-limit", "-1"}, "positive number"},
    {{"lrcc", "--trace", "x.pdf"}, "must end in"},
    {{"lrcc", "--trace", "nowhere/x.json"}, "no such folder"},
    {{"nowhere/mine.c"}, "cannot read nowhere/mine.c"},
    {{"tests/"}, "Is a directory"},
    {{"replay", EXAMPLE}, "migratory.c:1: not JSON"},
    {{NULL}, "name a protocol"},
};

START_TEST(misuse_is_explained) {
  const ProcessResult run = run_protocheck(misuses[_i].words);
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, misuses[_i].error);
}

START_TEST(help_version_and_list) {
  ASSERT_CONTAINS(PROTOCHECK("--help").output, "--threads-per-cache");
  ASSERT_CONTAINS(PROTOCHECK("replay", "--help").output, "--as-saved");
  ck_assert_str_eq(PROTOCHECK("--version").output, "protocheck " PROTOCHECK_VERSION "\n");
  ASSERT_CONTAINS(PROTOCHECK("list").output, "lrcc-no-invalidate");
  ck_assert_uint_gt(
      json_array_size(json_object_get(output_json(PROTOCHECK("list", "--json")), "protocols")), 0);
}

START_TEST(the_report_has_the_fields_of_the_contract) {
  int version = 0, caches = 0, addresses = 0, states = 0, transitions = 0, depth = 0;
  double seconds = 0, omission = 0;
  const char *protocol = NULL, *verdict = NULL, *name = NULL;
  json_t *properties = NULL;
  ck_assert_int_eq(
      json_unpack(output_json(PROTOCHECK(SMALL_RUN, "--json")),
                  "{s:i, s:s, s:{s:i, s:i}, s:s, s:[{s:s}], s:[{s:o, s:i, s:i, s:i, s:F, s:F}]}",
                  "format", &version, "protocol", &protocol, "parameters", "caches", &caches,
                  "addrs", &addresses, "verdict", &verdict, "properties", "name", &name, "searches",
                  "properties", &properties, "states", &states, "transitions", &transitions,
                  "depth", &depth, "seconds", &seconds, "omission_probability", &omission),
      0);
  ck_assert(version == 1 && caches == 2 && addresses == 1 && states > 0 &&
            transitions >= states - 1 && depth > 0 && omission > 0);
  ck_assert_str_eq(verdict, "holds");
}

static void assert_incomplete(ProcessResult run) {
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ck_assert_str_eq(json_text(output_json(run), "verdict"), "incomplete");
  ck_assert_ptr_null(strstr(run.output, "holds"));
}

START_TEST(a_search_cut_short_is_incomplete) {
  assert_incomplete(PROTOCHECK(LARGE_RUN, "--memory", "16M"));
  assert_incomplete(PROTOCHECK(LARGE_RUN, "--time-limit", "0.5"));
  const char *const interrupt[] = {
      "timeout", "--preserve-status", "--signal=INT", "1", getenv("PROTOCHECK"), LARGE_RUN, NULL};
  assert_incomplete(run_process((ProcessRequest){.arguments = interrupt, .separate_errors = true}));
}

static void set_variable(const char *name, const char *value) {
  ck_assert_int_eq(setenv(name, value, true), 0);
}

START_TEST(a_missing_or_failing_compiler_is_named) {
  set_variable("PROTOCHECK_TIER", "compiled");
  set_variable("CC", "no-such-compiler");
  const ProcessResult run = PROTOCHECK(SMALL_RUN);
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, "the package gcc");
  set_variable("CC", "false");
  ASSERT_CONTAINS(PROTOCHECK(SMALL_RUN).errors, "the C compiler 'false' failed");
}

START_TEST(an_unwritable_cache_is_done_without) {
  set_variable("PROTOCHECK_TIER", "compiled");
  set_variable("XDG_CACHE_HOME", scratch_file("a file", ""));
  const ProcessResult run = PROTOCHECK(SMALL_RUN);
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.errors, "without a compile cache");
}

START_TEST(the_cache_survives_a_race_and_damage) {
  set_variable("PROTOCHECK_TIER", "compiled");
  set_variable("XDG_CACHE_HOME", scratch_path("cache"));
  const pid_t rival = fork();
  ck_assert_int_ge(rival, 0);
  const ProcessResult run = PROTOCHECK(SMALL_RUN);
  if (!rival) _exit(run.status);
  int status = -1;
  ck_assert(waitpid(rival, &status, 0) == rival && status == 0 && run.status == EXIT_HOLDS);
  glob_t found;
  ck_assert_int_eq(glob(scratch_path("cache/protocheck/*"), 0, NULL, &found), 0);
  ck_assert_uint_eq(found.gl_pathc, 1);
  const char *const path = format("%s", getenv("PATH"));
  set_variable("PATH", "/nowhere");
  ASSERT_STATUS(PROTOCHECK(SMALL_RUN), EXIT_HOLDS);
  set_variable("PATH", path);
  ck_assert_int_eq(truncate(found.gl_pathv[0], 5000), 0);
  globfree(&found);
  ASSERT_STATUS(PROTOCHECK(SMALL_RUN), EXIT_HOLDS);
}

#define FIRST_FORMAT "tests/saved/trace-1.json"

START_TEST(a_trace_of_the_first_format_replays) {
  const ProcessResult run = PROTOCHECK("replay", FIRST_FORMAT, "--as-saved");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, "awaits Ack");
  ASSERT_STATUS(PROTOCHECK("replay", FIRST_FORMAT), EXIT_HOLDS);
}

static ProcessResult replay_changed(const char *key, json_t *value, int removed_step) {
  json_t *const file = json_load_file(FIRST_FORMAT, 0, NULL);
  if (key) set_json(file, key, value);
  json_t *const steps = json_object_get(file, "steps");
  if (!key)
    json_array_remove(steps, removed_step < 0 ? json_array_size(steps) - 1 : (size_t)removed_step);
  return PROTOCHECK("replay", scratch_file("changed.json", json_as_text(file)));
}

START_TEST(a_changed_trace_is_refuted) {
  ASSERT_STATUS(replay_changed(NULL, NULL, 0), EXIT_VIOLATED);
  ASSERT_STATUS(replay_changed(NULL, NULL, -1), EXIT_VIOLATED);
  ASSERT_STATUS(replay_changed("protocol", json_string("rcc-o"), 0), EXIT_VIOLATED);
  ASSERT_STATUS(replay_changed("property", json_string("single-owner"), 0), EXIT_VIOLATED);
  ASSERT_STATUS(replay_changed("steps", json_array(), 0), EXIT_VIOLATED);
  ASSERT_STATUS(replay_changed("parameters", json_null(), 0), EXIT_BAD_INPUT);
  ASSERT_CONTAINS(replay_changed("format", json_integer(2), 0).errors, "upgrade");
}

START_TEST(a_trace_outlives_its_protocol_file) {
  scratch_file("base.c", replaced(file_text(EXAMPLE), "send(entry.holder, Recall);", ""));
  const char *const protocol = scratch_file("a \"b\" */.c", "#include \"../base.c\"");
  const char *const trace = scratch_path("t.json");
  ASSERT_STATUS(PROTOCHECK(protocol, "--addrs", "1", "--property", "deadlock", "--trace", trace),
                EXIT_VIOLATED);
  ck_assert(unlink(protocol) == 0 && unlink(scratch_path("base.c")) == 0);
  const ProcessResult run = PROTOCHECK("replay", trace);
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.errors, "using the copy in the trace");
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, misuse_is_explained, 0, COUNT_OF(misuses));
  tcase_add_test(tests, help_version_and_list);
  tcase_add_test(tests, the_report_has_the_fields_of_the_contract);
  tcase_add_test(tests, a_search_cut_short_is_incomplete);
  tcase_add_test(tests, a_missing_or_failing_compiler_is_named);
  tcase_add_test(tests, an_unwritable_cache_is_done_without);
  tcase_add_test(tests, the_cache_survives_a_race_and_damage);
  tcase_add_test(tests, a_trace_of_the_first_format_replays);
  tcase_add_test(tests, a_changed_trace_is_refuted);
  tcase_add_test(tests, a_trace_outlives_its_protocol_file);
}
