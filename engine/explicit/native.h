/* A model as a loaded explorer. It can be searched many times, with other input tables. */
#pragma once

#include "engine/explicit/explore.h"
#include "gen/native/layout.h"
#include "gen/reduce/reduce.h"

typedef struct {
  const Model *plain;
  const Layout *layout;     /* Its model is the reduced one. */
  const Explorer *explorer; /* NULL if the run had to stop first. */
  uint64_t fingerprint;     /* See layout_fingerprint. */
  double compile_seconds;
} Native;

/* `quick` is as in Compilation. */
Native build_native(const Model *plain, Reductions reductions, bool quick);
/* `request` with the explorer, its present inputs, and all the flags of its properties. */
ExploreRequest native_request(const Native *native, ExploreRequest request);
/* The position of the property that a search found, PROPERTY_LIMIT, or -1 for a marked state. */
int found_property(const ExploreResult *result);
/* Explores with the other ranks and the checkpoints that the request names, if any. A `native`
   without an explorer gives SEARCH_INCOMPLETE on every rank. Exits with status 2 on a failure. */
ExploreResult explore_native(const Native *native, ExploreRequest request);
