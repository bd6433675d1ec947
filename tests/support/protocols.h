/* Protocols for tests: from text, and searched by the interpreter alone. */
#pragma once

#include "gen/dsl/protocol.h"
#include "gen/model/interpreter.h"

/* The text of a file of the source tree. */
const char *file_text(const char *path);
/* `text` with the one occurrence of `old` replaced. */
const char *replaced(const char *text, const char *old, const char *replacement);
/* The errors that compiling and lowering at 2 caches and 2 addresses give; "" if none. */
const char *errors_in(const char *text);

typedef struct {
  LIST(const int *) states;
  int failure_steps; /* The length of a shortest counterexample, livelock aside; or -1. */
} Reachable;

/* Breadth-first, with no reduction, up to the first failure. */
Reachable explore_plainly(Interpreter *interpreter);
