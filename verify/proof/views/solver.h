/* Asks CaDiCaL whether some wires of a circuit can be true together. */
#pragma once

#include "verify/proof/views/circuit.h"

typedef enum { GAVE_UP, POSSIBLE, IMPOSSIBLE } Answer;

typedef struct Solver Solver;

/* The circuit may grow meanwhile. The solver gives up as soon as `must_stop` says so. If it runs
   out of memory, the program ends with EXIT_INCOMPLETE. */
Solver *new_solver(const Circuit *circuit, int (*must_stop)(void *context), void *context);
void free_solver(Solver *solver);

/* From now on, the wire must be true. */
void require(Solver *solver, Wire wire);
/* With `assumed` too, for this once. */
Answer solve(Solver *solver, Wire assumed);
/* Whether it is an input that the solver has not met. */
bool is_free(const Solver *solver, Wire wire);
/* Right after POSSIBLE: the value of every wire so far, by its number. */
const bool *solution(const Solver *solver);
