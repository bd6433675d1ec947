/* Runs litmus tests on a protocol, with one explorer for each shape. */
#pragma once

#include "cli/litmus_judge.h"
#include "cli/litmus_report.h"
#include "cli/native.h"

typedef struct {
  const char *key;
  LitmusClient *litmus;
  Native native;
} ShapeExplorer;

typedef struct {
  LitmusSubject subject;
  SearchRequest options;
  Reductions reductions;
  LitmusBounds bounds;
  /* If not 0, `bounds` are tightened for each test until a search has at most this many states. */
  uint64_t effort;
  bool grows_channels;
  bool optimises;   /* Searches may be long enough to repay a slow compile. */
  bool witnesses;   /* Show how an `exists` condition is reached. */
  bool flags_races; /* Also under a model that gives racy programs a meaning. */
  /* Where the first violation goes, or failing that the first trace; NULL once that is final. */
  const char *trace_path;
  bool trace_saved;
  LIST(ShapeExplorer *) explorers;
  bool has_new_explorer;
} LitmusRunner;

/* Fills in a result that has its path and test. */
void run_trial(LitmusRunner *runner, const Trial *trial, LitmusResult *result);
/* Releases the arena, unless an explorer that later tests need was built since the mark. */
void release_trial(LitmusRunner *runner, ArenaMark mark);
