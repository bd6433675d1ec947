/* Checks a set of states against a model as it was lowered. It searches nothing, and uses neither
   the engine, nor the passes, nor generated code. */
#pragma once

#include "verify/proof/certificate.h"

typedef struct {
  const char *refutation; /* NULL if the set is a proof. */
  uint64_t transitions;
  uint32_t longest_distance;
} Checked;

/* Rewrites the set's states in a canonical form. An interrupt ends the program. */
Checked check_state_set(const Model *model, const CertifiedSet *set, int jobs);
