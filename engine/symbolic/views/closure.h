/* The least set of views that no step leaves, at any size up to the bound. */
#pragma once

#include "engine/symbolic/views/invariant.h"
#include "engine/symbolic/views/symbolic.h"

typedef struct {
  Model *model; /* That of the space. Its number of caches changes. */
  const Space *space;
  const Deadness *deadness;
  SizedSystem *systems[MAX_BOUND + 1]; /* By their number of caches, as far as they are made. */
  BDD views;
  SymbolicFigures *figures;

  /* After a failure. */
  const SizedSystem *failed;
  const Failure *failure;
  BDD failing_views; /* Those that the caches of a failing state may have. */
  const Rule *last;
} Closure;

/* False if the invariant admits a failure. The views are then the first that do. */
bool close_views(Closure *closure);
