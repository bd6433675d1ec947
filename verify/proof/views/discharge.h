/* Decides one obligation with the solver. */
#pragma once

#include "verify/proof/views/obligations.h"
#include "verify/proof/views/solver.h"

typedef struct {
  const ViewModel *views;
  const ViewSet *set;
  int (*must_stop)(void *context);
  void *context;
} Candidate;

/* Whether a counterexample is possible. If so, `refutation` describes one. It changes the model's
   number of caches. */
Answer seek_counterexample(const Candidate *candidate, const Obligation *obligation,
                           const char **refutation);
