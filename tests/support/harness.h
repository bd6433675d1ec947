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

/* Runs the program under test, with its standard error kept apart. */
#define PROTOCHECK(...) run_protocheck((const char *const[]){__VA_ARGS__, NULL})
ProcessResult run_protocheck(const char *const *arguments);
/* The JSON object that a run printed. It is freed after the test. */
json_t *output_json(ProcessResult run);
const char *json_text(const json_t *object, const char *key);
/* In a report: a property's verdict, or "" if absent; and the states of all searches. */
const char *property_verdict(const json_t *report, const char *property);
json_int_t total_states(const json_t *report);

#define ASSERT_CONTAINS(text, part) assert_contains(text, part, __FILE__, __LINE__)
#define ASSERT_STATUS(run, expected) assert_status(run, expected, __FILE__, __LINE__)
void assert_contains(const char *text, const char *part, const char *file, int line);
void assert_status(ProcessResult run, int expected, const char *file, int line);
