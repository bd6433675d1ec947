/* A wire that must be true gets clauses only for that direction (Plaisted and Greenbaum, 1986). So
   a gate's variable need not have the gate's value, and only the inputs of a solution count. */
#include "verify/proof/views/solver.h"

#include <ccadical.h>
#include <stdlib.h>
#include <string.h>

enum { SATISFIABLE = 10, UNSATISFIABLE = 20 };

/* For many short runs that mostly end unsatisfiable, where most nodes are off the view's path. */
static const struct {
  const char *name;
  int value;
} options[] = {{"quiet", 1},  {"phase", 0},   {"lucky", 0},    {"walk", 0},     {"stabilize", 0},
               {"vivify", 0}, {"ternary", 0}, {"transred", 0}, {"elimint", 500}};

typedef struct {
  int variable;    /* 0 if it has none yet. */
  bool defined[2]; /* For the gate's two wires: whether their clauses are added or waiting. */
} GateUse;

struct Solver {
  CCaDiCaL *cadical;
  const Circuit *circuit;
  GateUse *uses;
  Wire *waiting;
  int capacity, variables, waiting_count;
};

/* std::set_new_handler. CaDiCaL's C interface would let std::bad_alloc abort the program. */
void (*set_new_handler(void (*handler)(void)))(void) __asm__("_ZSt15set_new_handlerPFvvE");

static void run_out_of_memory(void) { free(heap_zeroed(SIZE_MAX, SIZE_MAX)); }

static void cover_circuit(Solver *solver) {
  const size_t old = (size_t)solver->capacity, capacity = (size_t)solver->circuit->capacity;
  if (solver->uses && capacity == old) return;
  solver->uses = heap_resize(solver->uses, capacity, sizeof(GateUse));
  memset(solver->uses + old, 0, (capacity - old) * sizeof(GateUse));
  solver->waiting = heap_resize(solver->waiting, 2 * capacity, sizeof(Wire));
  solver->capacity = (int)capacity;
}

static int literal(Solver *solver, Wire wire) {
  GateUse *const use = &solver->uses[gate_of(wire)];
  if (!use->variable) use->variable = ++solver->variables;
  return is_negated(wire) ? -use->variable : use->variable;
}

/* A literal that implies the wire, once the waiting clauses are added. */
static int implying(Solver *solver, Wire wire) {
  bool *const defined = &solver->uses[gate_of(wire)].defined[is_negated(wire)];
  if (!*defined) solver->waiting[solver->waiting_count++] = wire;
  *defined = true;
  return literal(solver, wire);
}

/* `wire` implies one of the other two. */
static void add_clause(Solver *solver, Wire wire, Wire first, Wire second) {
  ccadical_add(solver->cadical, -literal(solver, wire));
  ccadical_add(solver->cadical, implying(solver, first));
  if (second != NEVER) ccadical_add(solver->cadical, implying(solver, second));
  ccadical_add(solver->cadical, 0);
}

static void define(Solver *solver, Wire wire) {
  const Gate gate = solver->circuit->gates[gate_of(wire)];
  const bool flip = is_negated(wire);
  if (gate.test == NEVER) return;
  if (gate.otherwise != NEVER) {
    add_clause(solver, wire, negated(gate.test), negated_if(flip, gate.then));
    add_clause(solver, wire, gate.test, negated_if(flip, gate.otherwise));
  } else if (flip) {
    add_clause(solver, wire, negated(gate.test), negated(gate.then));
  } else {
    add_clause(solver, wire, gate.test, NEVER);
    add_clause(solver, wire, gate.then, NEVER);
  }
}

static int defined_literal(Solver *solver, Wire wire) {
  cover_circuit(solver);
  const int result = implying(solver, wire);
  while (solver->waiting_count) define(solver, solver->waiting[--solver->waiting_count]);
  return result;
}

void require(Solver *solver, Wire wire) {
  ccadical_add(solver->cadical, defined_literal(solver, wire));
  ccadical_add(solver->cadical, 0);
}

Solver *new_solver(const Circuit *circuit, int (*must_stop)(void *context), void *context) {
  set_new_handler(run_out_of_memory);
  Solver *const solver = heap_zeroed(1, sizeof *solver);
  *solver = (Solver){.cadical = ccadical_init(), .circuit = circuit};
  EACH (i, COUNT_OF(options))
    ccadical_set_option(solver->cadical, options[i].name, options[i].value);
  ccadical_set_terminate(solver->cadical, context, must_stop);
  require(solver, ALWAYS);
  return solver;
}

void free_solver(Solver *solver) {
  ccadical_release(solver->cadical);
  free(solver->uses);
  free(solver->waiting);
  free(solver);
}

Answer solve(Solver *solver, Wire assumed) {
  if (assumed != ALWAYS) ccadical_assume(solver->cadical, defined_literal(solver, assumed));
  const int status = ccadical_solve(solver->cadical);
  return status == UNSATISFIABLE ? IMPOSSIBLE : status == SATISFIABLE ? POSSIBLE : GAVE_UP;
}

static int variable_of(const Solver *solver, int gate) {
  return gate < solver->capacity ? solver->uses[gate].variable : 0;
}

bool is_free(const Solver *solver, Wire wire) {
  return solver->circuit->gates[gate_of(wire)].test == NEVER && !variable_of(solver, gate_of(wire));
}

const bool *solution(const Solver *solver) {
  const Circuit *const circuit = solver->circuit;
  bool *const values = NEW_ARRAY(bool, 2 * circuit->count);
  EACH (i, circuit->count) {
    const Gate gate = circuit->gates[i];
    const int variable = variable_of(solver, i);
    const Wire wire = 2 * i;
    values[wire] = gate.test != NEVER ? values[values[gate.test] ? gate.then : gate.otherwise]
                                      : variable && ccadical_val(solver->cadical, variable) > 0;
    values[negated(wire)] = !values[wire];
  }
  return values;
}
