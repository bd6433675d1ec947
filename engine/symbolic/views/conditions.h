/* A set of states as what it asks of every cache's view, and the rest. As one diagram, "no cache
   can take a step" would grow exponentially with the caches. Only whether it meets the invariant
   matters, so by symmetry it may leave out permutations of its states. */
#pragma once

#include "engine/symbolic/execute.h"

typedef struct {
  LIST(BDD) excluded; /* No cache has one of these views. */
  BDD rest;
} Condition;

/* Where an expression is true. It must treat all caches alike. */
Condition condition_of(Execution *execution, const Expr *expr);
/* Takes out states that speak of this cache. It must be given their like for every cache. */
void exclude_states(const Space *space, Condition *condition, BDD states, int cache);
BDD views_within(BDD views, const Condition *condition);
void drop_condition(Condition *condition);
