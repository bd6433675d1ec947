/* Runs a model step by step, without compiling it. Slow and plain: it confirms what the generated
   code finds. A state is an array of state_size numbers. */
#pragma once

#include "gen/model.h"

typedef struct Machine Machine;
struct Machine {
  const Model *model;
  int state_size;
  int *offsets; /* For each variable: its first element, in a state or in `temporaries`. */
  int *temporaries;
  int *bounds; /* For each bound: its present value. */
  /* If not NULL, called at each note, with the state at that moment. */
  void (*on_note)(Machine *machine, const Stmt *note, const int *state);
  void *context;
};

Machine *new_machine(const Model *model);
int *machine_initial(Machine *machine);
int *machine_copy(const Machine *machine, const int *state);
int machine_evaluate(Machine *machine, const int *state, const Expr *expr);
/* Binds the rule's parameters, and evaluates its guard. */
bool machine_enabled(Machine *machine, const int *state, const Rule *rule, const int *arguments);
typedef struct {
  const Rule *rule;
  int arguments[MAX_PARAMETERS];
} Move;

/* Advances to the next enabled move, and binds its parameters. Start from zeros. */
bool next_move(Machine *machine, const int *state, Move *move);
/* Runs the body of the rule last found enabled. Returns the failure that ended it, or NULL. */
const Stmt *machine_step(Machine *machine, int *state, const Rule *rule);
/* Whether an involuntary step is enabled. */
bool machine_can_progress(Machine *machine, const int *state);
/* The first false invariant of the property (or of any, for -1), with its parameter bound. */
const Invariant *machine_broken_invariant(Machine *machine, const int *state, int property);
/* Whether some permutation of the symmetric domains turns `left` into `right`. */
bool machine_equivalent(const Machine *machine, const int *left, const int *right);
/* The indices of a variable's nth element. */
void element_indices(const Var *var, int element, int *indices);
