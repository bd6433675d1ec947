/* The symbolic engine: finds the least set of views that is inductive at every size up to the
   bound, and looks for a failure in the invariant that it makes. It works in a process of its own,
   so that it can be stopped at any moment. */
#pragma once

#include "base/outcome.h"
#include "gen/reduce/reduce.h"
#include "gen/views/views.h"

typedef struct {
  const ViewModel *views; /* Nothing in it is uncovered. */
  Reductions reductions;
  uint64_t memory_limit; /* In bytes. */
} SymbolicRequest;

/* A state of the invariant that fails. It need not be reachable. */
typedef struct {
  int property; /* A position among the model's, or PROPERTY_LIMIT. */
  int caches;
  const int *state; /* For an interpreter of the model, at that many caches. */
  const Rule *last; /* The step that brought the last of its views; NULL for none. */
} Breach;

typedef struct {
  int caches, rounds, nodes;
  double views, seconds;
  uint64_t bytes;
} SymbolicFigures;

typedef struct {
  SearchOutcome outcome; /* SEARCH_FOUND stands for a breach. */
  const char *cause;     /* For SEARCH_INCOMPLETE. */
  Breach breach;
  /* For SEARCH_COMPLETE. All the model's properties hold, but livelock only if it drains. */
  ViewSet set;
  bool drains;
  const Rule *cycling; /* If it does not: a step that no measure accounts for, or NULL. */
  SymbolicFigures figures;
} SymbolicResult;

typedef struct SymbolicRun SymbolicRun;

SymbolicRun *start_symbolic(const SymbolicRequest *request);
/* False while it runs, and only the figures so far are filled in. It ends if the run must stop. */
bool symbolic_result(SymbolicRun *run, SymbolicResult *result);
/* Ends one that still runs. */
void abandon_symbolic(SymbolicRun *run);
