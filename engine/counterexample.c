#include "engine/counterexample.h"

static const Check *add_failing_move(Interpreter *interpreter, const int *state, int property,
                                     Moves *moves) {
  for (Move move = {0}; next_move(interpreter, state, &move);) {
    const Stmt *const failure =
        interpreter_step(interpreter, interpreter_copy(interpreter, state), move.rule);
    if (!failure || failure->check->property != property) continue;
    PUSH(*moves, move);
    return failure->check;
  }
  return NULL;
}

/* NULL if a move is not enabled, or fails. */
static const int *state_after_moves(Interpreter *interpreter, const Moves *moves) {
  int *const state = interpreter_initial(interpreter);
  EACH (i, moves->count) {
    const Move *const move = &moves->items[i];
    if (!interpreter_enabled(interpreter, state, move->rule, move->arguments) ||
        interpreter_step(interpreter, state, move->rule))
      return NULL;
  }
  return state;
}

const Check *complete_counterexample(const Model *plain, int property,
                                     Counterexample *counterexample) {
  Interpreter *const interpreter = new_interpreter(plain);
  Moves *const moves = &counterexample->moves;
  const int *state = state_after_moves(interpreter, moves);
  if (!state) return NULL;
  const Check *const check =
      property == plain->livelock || interpreter_broken_invariant(interpreter, state, property)
          ? NULL
          : add_failing_move(interpreter, state, property, moves);
  if (property == PROPERTY_LIMIT) return check;
  prefer_plain_operations(plain, property, moves);
  state = property == plain->livelock ? state_after_moves(interpreter, moves) : NULL;
  if (state) {
    const Trap trap = explore_trap(interpreter, state);
    if (!trap.drains) add_trap_cycle(&trap, counterexample);
  }
  return check;
}
