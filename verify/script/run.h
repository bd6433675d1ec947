/* Plays a script on a protocol, and compares what happens with what it expects. */
#pragma once

#include "verify/script/script.h"
#include "verify/trace/trace.h"
#include "verify/verdict.h"

typedef struct {
  const ScriptLine *line;
  const char *value; /* That it returned; "succeeds" or "fails" for a StoreConditional. */
} OperationResult;

typedef struct {
  const Script *script;
  Size size;
  const Trace *trace; /* It has a property only if the protocol failed. */
  LIST(OperationResult) results;
  Strings differences; /* Each with the script's file and line. */
  int expectations;
  /* Holds: this one run went as expected. Incomplete: it met a limit, which is the reason. */
  Verdict verdict;
  const char *reason;
} ScriptRun;

/* `parameters` outweigh the script's own, except where they are -1. NULL if there are errors. */
const ScriptRun *run_script(const Script *script, const int *parameters, Diagnostics *diagnostics);
