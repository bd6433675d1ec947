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
/* These two fail the test on an error. The model is that of deadlock and the invariants. */
const Protocol *protocol_of(const char *text);
Model *plain_model(const Protocol *protocol, int caches, int threads, int addresses);
/* The errors, or the first failure's message, or "deadlock", or "holds". */
const char *outcome_of(const char *text, int caches, int addresses);

typedef struct {
  LIST(const int *) states;
  int failure_steps;   /* The length of a shortest counterexample, livelock aside; or -1. */
  const char *failure; /* Its message, or NULL. */
} Reachable;

/* Breadth-first, with no reduction, up to the first failure. */
Reachable explore_plainly(Interpreter *interpreter);
