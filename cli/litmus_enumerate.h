/* `protocheck litmus PROTOCOL --enumerate N`: every small program against the memory model. */
#pragma once

#include "cli/litmus_run.h"

typedef struct {
  int most_accesses;
  int most_failures;  /* The run ends once it has found this many. */
  const char *folder; /* Where failing programs are written. */
} EnumerationRequest;

ExitStatus enumerate_on_protocol(LitmusRunner *runner, LitmusReport *report,
                                 EnumerationRequest request);
