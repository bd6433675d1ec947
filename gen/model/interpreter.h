/* Runs a model step by step, without compiling it. Slow and plain: it confirms what the generated
   code finds. A state is an array of state_size numbers. */
#pragma once

#include "base/intern.h"
#include "gen/model/model.h"

typedef struct Interpreter Interpreter;
struct Interpreter {
  const Model *model;
  int state_size, temporary_size;
  int *offsets; /* For each variable: its first element, in a state or in `temporaries`. */
  int *temporaries;
  int *bounds; /* For each bound: its present value. */
  /* If not NULL, called at each note, with the state at that moment. */
  void (*on_note)(Interpreter *interpreter, const Stmt *note, const int *state);
  /* Likewise, just before each assignment. */
  void (*on_assign)(Interpreter *interpreter, const Stmt *assignment, const int *state);
  void *context;
};

Interpreter *new_interpreter(const Model *model);
int *interpreter_initial(Interpreter *interpreter);
int *interpreter_copy(const Interpreter *interpreter, const int *state);
/* The state's number in a set of states, which gains it if it is new; and the way back. */
int intern_state(Interner *states, const Interpreter *interpreter, const int *state);
void load_state(const Interner *states, const Interpreter *interpreter, int number, int *state);
int interpreter_evaluate(Interpreter *interpreter, const int *state, const Expr *expr);
/* Where the element that an EXPR_VAR names is: in a state, or in `temporaries`. */
int interpreter_position(Interpreter *interpreter, const int *state, const Expr *reference);
/* Binds the rule's parameters, and evaluates its guard. */
bool interpreter_enabled(Interpreter *interpreter, const int *state, const Rule *rule,
                         const int *arguments);
typedef struct {
  const Rule *rule;
  int arguments[MAX_PARAMETERS];
} Move;

typedef LIST(Move) Moves;

/* Advances to the next enabled move, and binds its parameters. Start from zeros. */
bool next_move(Interpreter *interpreter, const int *state, Move *move);
/* Runs the body of the rule last found enabled. Returns the failure that ended it, or NULL. */
const Stmt *interpreter_step(Interpreter *interpreter, int *state, const Rule *rule);
/* Whether an involuntary step is enabled. */
bool interpreter_can_progress(Interpreter *interpreter, const int *state);
/* The first false invariant of the property (or of any, for -1), with its parameter bound. */
const Invariant *interpreter_broken_invariant(Interpreter *interpreter, const int *state,
                                              int property);
/* The indices of a variable's nth element. */
void element_indices(const Var *var, int element, int *indices);
