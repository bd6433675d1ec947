/* Runs a step on all states at once: each element comes out as a function of the state before. */
#pragma once

#include "engine/symbolic/numbers.h"
#include "engine/symbolic/space.h"

typedef struct {
  const Var *var;
  int indices[MAX_RANK];
  Number value;
} Write;

/* For the model's present number of caches. All its diagrams are on the stack of those held. */
typedef struct {
  const Space *space;
  int *bounds;
  int **written; /* By a variable's id and element: 1 more than its position in `writes`, or 0. */
  LIST(Write) writes;
  BDD failures[PROPERTY_NO_STEP + 1]; /* Where the step ends in a failure of each property. */
  BDD ends_early;                     /* In any of those. */
} Execution;

Execution *new_execution(const Space *space);
/* Goes back to the state before the step. */
void rewind_execution(Execution *execution);
/* Rewinds, runs the move, and returns its guard. The writes mean nothing outside that. */
BDD execute_move(Execution *execution, const Move *move);
void execute(Execution *execution, const Stmt *stmt, BDD path);
void write_element(Execution *execution, const Var *var, const int *indices, Number value);

/* An element before the step, and now. */
Number element_before(const Space *space, const Var *var, const int *indices);
Number element_now(const Execution *execution, const Var *var, const int *indices);
BDD truth_of(Execution *execution, const Expr *condition);
BDD facts_of(Execution *execution);

/* Whether the move's caches are the first that they could be, if cache 0 alone is special. */
bool is_canonical(const Move *move);
