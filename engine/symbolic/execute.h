/* Runs a step on all states at once: each element comes out as a function of the state before. */
#pragma once

#include "engine/symbolic/numbers.h"
#include "engine/symbolic/space.h"
#include "gen/model/interpreter.h"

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
  /* Results need be right only here. That a pointer names one cache keeps "the named cache is so"
     from growing exponentially. */
  BDD care;
  BDD failures[PROPERTY_NO_STEP + 1]; /* Where the step ends in a failure of each property. */
  BDD ends_early;                     /* In any of those. */
} Execution;

Execution *new_execution(const Space *space, BDD care);
/* Goes back to the state before the step. */
void rewind_execution(Execution *execution);
/* Both rewind, and return the move's guard. The second runs the move; its writes mean nothing
   outside the guard. */
BDD guard_of(Execution *execution, const Move *move);
BDD execute_move(Execution *execution, const Move *move);
void execute(Execution *execution, const Stmt *stmt, BDD path);
void write_element(Execution *execution, const Var *var, const int *indices, Number value);

/* An element before the step, and now. */
Number element_before(const Space *space, const Var *var, const int *indices);
Number element_now(const Execution *execution, const Var *var, const int *indices);
BDD truth_of(Execution *execution, const Expr *condition);
/* The same wherever the execution cares, and as a rule smaller. */
BDD simplified(const Execution *execution, BDD diagram);

/* Advances to the next move, enabled or not. Start from zeros. */
bool next_instance(const Model *model, Move *move);
