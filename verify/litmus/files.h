/* Runs a list of litmus files, on a protocol or on a reference model. */
#pragma once

#include "litmus/read/kinds.h"
#include "verify/litmus/runner.h"

typedef struct {
  const ReferenceModel *model;
  bool asserts, witnesses; /* As in LitmusSubject and LitmusRunner. */
} ModelRun;

typedef struct {
  Strings paths;
  const TestKinds *kinds; /* May be NULL. */
} TestFiles;

void run_files_on_protocol(LitmusRunner *runner, TestFiles files, LitmusResults *results);
void run_files_on_model(ModelRun run, TestFiles files, LitmusResults *results);
/* What the verdict of a run does not cover. Each line completes "Not checked: ". */
Strings unchecked_by_tests(const LitmusResults *results);
void count_result(LitmusResults *results, const LitmusResult *result);
/* Counts a result, and passes it on. */
void add_result(LitmusResults *results, const LitmusResult *result);
