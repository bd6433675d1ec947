/* Runs a list of litmus files, on a protocol or on a reference model. */
#pragma once

#include "verify/litmus/runner.h"

typedef struct {
  const ReferenceModel *model;
  bool asserts, witnesses; /* As in LitmusSubject and LitmusRunner. */
} ModelRun;

void run_files_on_protocol(LitmusRunner *runner, const Strings *paths, LitmusResults *results);
void run_files_on_model(ModelRun run, const Strings *paths, LitmusResults *results);
/* Counts a result, and passes it on. */
void add_result(LitmusResults *results, const LitmusResult *result);
