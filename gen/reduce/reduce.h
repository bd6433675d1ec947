/* Passes that make a model smaller and keep its behaviour. A step of the result is a step of the
   original, by the rule with the same id. */
#pragma once

#include "gen/model/model.h"

typedef struct {
  bool slice;      /* Drop variables that no guard or check depends on, and rules left alike. */
  bool reset_dead; /* Zero a field wherever it will be written before it is next read. */
  bool
      permute_threads; /* Keep Model.threads. Certificates and other checkers know nothing of it. */
} Reductions;

/* Removes notes in any case, but those that count. The result shares its variables with `model`. */
Model *reduce(const Model *model, Reductions reductions);

/* The passes, which change `model`. */
void slice(Model *model);
void reset_dead_fields(Model *model);
/* Propagates constants, and removes stores that change nothing or that nothing reads. */
void simplify_rule(Rule *rule);
