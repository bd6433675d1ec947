/* Confirms or refutes a saved trace, of a search or of a litmus test. */
#pragma once

#include "base/json.h"
#include "verify/trace/trace.h"
#include "verify/verdict.h"

typedef struct {
  const Trace *trace;     /* NULL unless it is confirmed. */
  const char *refutation; /* Then, why. */
  Verdict verdict;        /* Holds if it is confirmed, and violated if it is refuted. */
  bool of_copy;           /* The protocol is the trace's copy, and not any file that is here. */
  const char *note;       /* Why, unless the caller asked for that; or NULL. */
  json_t *file;           /* A reference for the caller. */
} Replay;

/* Exits with status 2 if the file is malformed. */
Replay replay_file(const char *path, bool as_saved);
