#include "tests/support/harness.h"

#include "base/files.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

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

const char *scratch_script(const char *name, const char *text) {
  const char *const path = scratch_file(name, text);
  ck_assert_int_eq(chmod(path, 0755), 0);
  return path;
}

const char *protocheck_path(void) {
  const char *const program = getenv("PROTOCHECK");
  return program ? program : "build/protocheck";
}

ProcessResult run_protocheck(const char *const *arguments) {
  Strings all = {0};
  PUSH(all, protocheck_path());
  for (; *arguments; arguments++) PUSH(all, *arguments);
  PUSH(all, NULL);
  return run_process((ProcessRequest){
      .arguments = all.items, .separate_errors = true, .seconds = TIMEOUT_SECONDS - 10});
}

Strings split(const char *text, char separator) {
  Strings parts = {0};
  while (*text) {
    const char *const end = strchrnul(text, separator);
    PUSH(parts, substring(text, (size_t)(end - text)));
    text = *end ? end + 1 : end;
  }
  return parts;
}

ProcessResult run_line(const char *line) {
  const Strings parts = split(line, ' ');
  Strings words = {0};
  EACH (i, parts.count)
    if (*parts.items[i]) PUSH(words, parts.items[i]);
  PUSH(words, NULL);
  return run_protocheck(words.items);
}

int setting(const char *name, int fallback) {
  int64_t number = fallback;
  if (getenv(name) && !parse_integer(getenv(name), 1, 1000000, &number))
    fatal("%s must be a number from 1 to 1000000", name);
  return (int)number;
}

const char *keep_random_case(const char *name, const char *text) {
  const char *const folder = format("%s/random", directory_name(protocheck_path()));
  const char *const path = format("%s/%s", folder, name), *error = NULL;
  ck_assert_msg(make_directories(folder, &error) && write_file(path, text, strlen(text), &error),
                "%s", error);
  return path;
}

json_t *output_json(ProcessResult run) {
  json_error_t error;
  json_t *const json = json_loads(run.output, 0, &error);
  ck_assert_msg(json, "not JSON (%s): %.900s %.900s", error.text, run.output, run.errors);
  if (!parsed) parsed = json_array();
  ck_assert_int_eq(json_array_append_new(parsed, json), 0);
  return json;
}

const json_t *json_field(const json_t *object, const char *key) {
  const json_t *const field = json_object_get(object, key);
  if (!field)
    ck_abort_msg("no \"%s\" in: %.1500s", key,
                 object ? json_dumps(object, JSON_ENCODE_ANY) : "an absent object");
  return field;
}

static const json_t *typed_field(const json_t *object, const char *key, json_type type,
                                 const char *type_name) {
  const json_t *const field = json_field(object, key);
  ck_assert_msg(json_typeof(field) == type, "\"%s\" is not %s", key, type_name);
  return field;
}

const char *json_text(const json_t *object, const char *key) {
  return json_string_value(typed_field(object, key, JSON_STRING, "a string"));
}

json_int_t json_whole(const json_t *object, const char *key) {
  return json_integer_value(typed_field(object, key, JSON_INTEGER, "an integer"));
}

bool json_flag(const json_t *object, const char *key) {
  const json_t *const field = json_field(object, key);
  ck_assert_msg(json_is_boolean(field), "\"%s\" is not a boolean", key);
  return json_is_true(field);
}

int json_count(const json_t *object, const char *key) {
  return (int)json_array_size(typed_field(object, key, JSON_ARRAY, "an array"));
}

const json_t *json_item(const json_t *object, const char *key, int index) {
  ck_assert_msg(index >= 0 && index < json_count(object, key), "\"%s\" has no item %d", key, index);
  return json_array_get(json_field(object, key), (size_t)index);
}

bool json_has(const json_t *object, const char *key) {
  ck_assert_msg(json_is_object(object), "there is no object in which to look for \"%s\"", key);
  const json_t *const field = json_object_get(object, key);
  return field && !json_is_null(field);
}

const json_t *report_property(const json_t *report, const char *property) {
  EACH (i, json_count(report, "properties"))
    if (equal(json_text(json_item(report, "properties", i), "name"), property))
      return json_item(report, "properties", i);
  ck_abort_msg("the report has no property %s", property);
}

const char *property_verdict(const json_t *report, const char *property) {
  return json_text(report_property(report, property), "verdict");
}

json_int_t total_states(const json_t *report) {
  ck_assert_msg(json_count(report, "searches") > 0, "the report has no search");
  json_int_t total = 0;
  EACH (i, json_count(report, "searches"))
    total += json_whole(json_item(report, "searches", i), "states");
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
  if (setenv("PROTOCHECK_AUDIT", "1", 0) != 0) return EXIT_FAILURE;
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

ProcessResult check_text(const char *text, const char *options) {
  return run_line(format("%s %s", scratch_file("variant.c", text), options));
}
