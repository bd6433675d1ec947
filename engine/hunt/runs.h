/* Seeded random runs of a model, for sizes that are too large to search. */
#pragma once

#include "gen/native/layout.h"
#include "gen/native/tier.h"

/* A model made ready for runs. It can be used many times, with other input tables. */
typedef struct Hunter Hunter;

/* NULL if the model has too many steps. */
Hunter *new_hunter(const Layout *layout, Tier tier);

typedef struct {
  uint64_t seed, steps;
  bool passes_failures; /* As in Search. */
  void *context;
  bool (*on_marked)(void *context, const uint64_t *packed); /* May be NULL. True ends the runs. */
  /* Whether the runs should end at a limit of the model that they often meet. */
  bool (*may_grow)(void *context, const Check *limit);
} RunsRequest;

typedef struct {
  uint64_t steps;
  const uint64_t *counts;
  bool found;
  int property; /* What was found, or -1 for a marked state. */
  Moves moves;  /* Of the layout's model: up to that state, or to that of the failing step. */
  /* One that may grow, or that left the runs hardly anything else to do. Or NULL. */
  const Check *limit;
} RunsResult;

RunsResult make_runs(Hunter *hunter, const RunsRequest *request);
