/* `protocheck litmus PROTOCOL --enumerate N`: every small program against the memory model. */
#pragma once

#include "verify/litmus/runner.h"

typedef struct {
  int most_accesses;
  int most_failures;  /* The run ends once it has found this many. */
  const char *folder; /* Where failing programs are written. */
} EnumerationRequest;

typedef struct {
  LitmusRunner *runner;
  LitmusResults *results;
  EnumerationRequest request;
  int programs, racy, cannot_fail, unsupported, searched;
  uint64_t states;
  bool finished;
} Census;

/* Programs that hold are counted among the results, but not passed on. */
Census enumerate_on_protocol(LitmusRunner *runner, EnumerationRequest request,
                             LitmusResults *results);
