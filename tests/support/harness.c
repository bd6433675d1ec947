#include "tests/support/harness.h"

#include "base/files.h"

#include <stdlib.h>
#include <string.h>

enum { TIMEOUT_SECONDS = 600 };

static const char *scratch;
static json_t *parsed;

const char *scratch_path(const char *name) {
  const char *error = NULL;
  if (!scratch) scratch = make_temporary_directory(&error);
  ck_assert_msg(scratch, "%s", error);
  return format("%s/%s", scratch, name);
}

const char *scratch_file(const char *name, const char *text) {
  const char *error = NULL;
  const char *const path = scratch_path(name);
  ck_assert_msg(make_directories(directory_name(path), &error) &&
                    write_file(path, text, strlen(text), &error),
                "%s", error);
  return path;
}

ProcessResult run_protocheck(const char *const *arguments) {
  Strings all = {0};
  const char *const program = getenv("PROTOCHECK");
  PUSH(all, program ? program : "build/protocheck");
  for (; *arguments; arguments++) PUSH(all, *arguments);
  PUSH(all, NULL);
  return run_process((ProcessRequest){
      .arguments = all.items, .separate_errors = true, .seconds = TIMEOUT_SECONDS - 10});
}

json_t *output_json(ProcessResult run) {
  json_error_t error;
  json_t *const json = json_loads(run.output, 0, &error);
  ck_assert_msg(json, "not JSON (%s): %.900s %.900s", error.text, run.output, run.errors);
  if (!parsed) parsed = json_array();
  ck_assert_int_eq(json_array_append_new(parsed, json), 0);
  return json;
}

const char *json_text(const json_t *object, const char *key) {
  const char *const text = json_string_value(json_object_get(object, key));
  return text ? text : "";
}

const char *property_verdict(const json_t *report, const char *property) {
  const json_t *const properties = json_object_get(report, "properties");
  for (size_t i = 0; i < json_array_size(properties); i++)
    if (equal(json_text(json_array_get(properties, i), "name"), property))
      return json_text(json_array_get(properties, i), "verdict");
  return "";
}

json_int_t total_states(const json_t *report) {
  const json_t *const searches = json_object_get(report, "searches");
  json_int_t total = 0;
  for (size_t i = 0; i < json_array_size(searches); i++)
    total += json_integer_value(json_object_get(json_array_get(searches, i), "states"));
  return total;
}

void assert_contains(const char *text, const char *part, const char *file, int line) {
  ck_assert_msg(strstr(text, part), "%s:%d: no \"%.300s\" in: %.3000s", file, line, part, text);
}

void assert_status(ProcessResult run, int expected, const char *file, int line) {
  ck_assert_msg(run.status == expected, "%s:%d: exit status %d, not %d: %.1500s %.1500s", file,
                line, run.status, expected, run.errors, run.output);
}

static void clean_up(void) {
  if (scratch) remove_tree(scratch);
  json_decref(parsed);
  scratch = NULL;
  parsed = NULL;
}

int main(int count, char **arguments) {
  Suite *const suite = suite_create(count ? base_name(arguments[0]) : "tests");
  TCase *const tests = tcase_create("all");
  tcase_set_timeout(tests, TIMEOUT_SECONDS);
  tcase_add_checked_fixture(tests, NULL, clean_up);
  add_tests(tests);
  suite_add_tcase(suite, tests);
  SRunner *const runner = srunner_create(suite);
  srunner_run_all(runner, CK_ENV);
  const bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
  srunner_free(runner);
  return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
