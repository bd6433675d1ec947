/* Runs litmus tests on a protocol, with one explorer for each shape. */
#pragma once

#include "verify/litmus/result.h"

typedef struct {
  const char *key;
  LitmusClient *litmus;
  SearchModel model;
  bool is_ready[2]; /* For searches, and for random runs. */
} ShapeModel;

typedef struct {
  LitmusSubject subject;
  SearchSettings settings;
  Reductions reductions;
  LitmusBounds bounds;
  Sampling sampling; /* Only without an effort. */
  /* If not 0, `bounds` are tightened for each test until a search has at most this many states. */
  uint64_t effort;
  bool exhaustive; /* The effort only pays for a first look, and the last search has no bound. */
  uint64_t state_limit; /* Of any one search, whatever the bounds. 0: none. */
  bool grows_channels;
  bool witnesses;   /* Show how an `exists` condition is reached. */
  bool flags_races; /* Also under a model that gives racy programs a meaning. */
  LIST(ShapeModel *) shapes;
  bool has_new_shape;
} LitmusRunner;

/* The result's path is the test's name. */
LitmusResult run_trial(LitmusRunner *runner, const Trial *trial);
/* Why an asserted condition fails, given whether an outcome refutes it. */
const char *condition_failure(const LitmusTest *test, bool refuted, Ending ending);
/* Releases the arena, unless an explorer that later tests need was built since the mark. */
void release_trial(LitmusRunner *runner, ArenaMark mark);
