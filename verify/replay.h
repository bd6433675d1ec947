/* Confirms or refutes a saved trace, of a search or of a litmus test. */
#pragma once

#include "base/json.h"
#include "verify/trace/trace.h"

typedef struct {
  const Trace *trace;     /* NULL unless it is confirmed. */
  const char *refutation; /* Then, why. */
  json_t *file;           /* A reference for the caller. */
} Replay;

/* Exits with status 2 if the file is malformed. */
Replay replay_file(const char *path, bool as_saved);
