/* A counterexample as moves of a model: found from a search's path, and judged without it. */
#pragma once

#include "gen/native/layout.h"

typedef struct {
  const char *property; /* One of the model's; any other name stands for a marked state. */
  Moves moves;          /* Of the unreduced model. */
  int cycle_start;      /* For a livelock: the moves from here on repeat. Else -1. */
} Counterexample;

/* Follows packed least forms of `reduced`, a reduction of `plain`, keeping each cache's
   identity. False if no moves do so. */
bool follow_path(const Model *plain, const Model *reduced, const uint64_t *path, uint32_t states,
                 Moves *moves);
/* Adds what shows the failure after the moves so far: a failing step, or a livelock's cycle.
   `property` may be PROPERTY_LIMIT. Returns the check of a failing step, if there is one. */
const Check *complete_counterexample(const Model *plain, int property,
                                     Counterexample *counterexample);

/* Changes moves that show a failure into as many that show it with plainer operations, if it can.
 */
void prefer_plain_operations(const Model *plain, int property, Moves *moves);

/* All that involuntary steps can reach from a state, which is number 0. */
typedef struct {
  int from, to;
  Move move;
} TrapEdge;

typedef struct {
  int states;
  LIST(TrapEdge) edges; /* In the order of `from`. */
  bool drains;          /* Then it is no trap, and the rest is partial. */
} Trap;

Trap explore_trap(Interpreter *interpreter, const int *state);
/* Adds the moves to a part of the trap that cannot be left, and round a cycle there. */
void add_trap_cycle(const Trap *trap, Counterexample *counterexample);
