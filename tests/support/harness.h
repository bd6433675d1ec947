/* What every test program shares. Tests run from the root of the source tree. */
#pragma once

#include "base/process.h"

#include <check.h>
#include <jansson.h>

/* Each test program defines this, and adds its tests to the case. */
void add_tests(TCase *tests);

/* A path in a folder that is removed after the test, and the same with a file written there. */
const char *scratch_path(const char *name);
const char *scratch_file(const char *name, const char *text);
/* The same, and executable. */
const char *scratch_script(const char *name, const char *text);

const char *protocheck_path(void);
/* Runs the program under test, with its standard error kept apart. */
#define PROTOCHECK(...) run_protocheck((const char *const[]){__VA_ARGS__, NULL})
ProcessResult run_protocheck(const char *const *arguments);
/* The same, for arguments with a space between them. */
ProcessResult run_line(const char *line);
/* Checks a protocol with this text. */
ProcessResult check_text(const char *text, const char *options);
/* The parts of `text` between separators. */
Strings split(const char *text, char separator);
/* A number from the environment. */
int setting(const char *name, int fallback);
/* The file stays, beside the program, for whoever must look into a failure. */
const char *keep_random_case(const char *name, const char *text);
/* The JSON object that a run printed. It is freed after the test. */
json_t *output_json(ProcessResult run);

/* Each fails the test if the key is absent, or its value has another type. */
const json_t *json_field(const json_t *object, const char *key);
const char *json_text(const json_t *object, const char *key);
json_int_t json_whole(const json_t *object, const char *key);
bool json_flag(const json_t *object, const char *key);
/* The length of an array, and one of its items. */
int json_count(const json_t *object, const char *key);
const json_t *json_item(const json_t *object, const char *key, int index);
/* For a key that is optional: whether it is there, and not null. */
bool json_has(const json_t *object, const char *key);

/* In a report: a property, its verdict, and the states of all searches. They must be there. */
const json_t *report_property(const json_t *report, const char *property);
const char *property_verdict(const json_t *report, const char *property);
json_int_t total_states(const json_t *report);

#define ASSERT_CONTAINS(text, part) assert_contains(text, part, __FILE__, __LINE__)
#define ASSERT_STATUS(run, expected) assert_status(run, expected, __FILE__, __LINE__)
void assert_contains(const char *text, const char *part, const char *file, int line);
void assert_status(ProcessResult run, int expected, const char *file, int line);
