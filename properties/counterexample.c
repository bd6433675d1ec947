#include "properties/counterexample.h"

#include <string.h>

static bool step_towards(Machine *machine, int *state, const int *target, Move *move) {
  const size_t bytes = (size_t)machine->state_size * sizeof *state;
  int *const next = machine_copy(machine, state);
  while (next_move(machine, state, move)) {
    memcpy(next, state, bytes);
    if (machine_step(machine, next, move->rule) || !machine_equivalent(machine, next, target))
      continue;
    memcpy(state, next, bytes);
    return true;
  }
  return false;
}

bool follow_path(const Model *plain, const Layout *layout, const uint64_t *path, uint32_t states,
                 Moves *moves) {
  Machine *const machine = new_machine(layout->model);
  int *const state = machine_initial(machine);
  for (size_t i = 1; i < states; i++) {
    Move move = {0};
    if (!step_towards(machine, state,
                      unpack_state(layout, machine, path + i * (size_t)layout->packed_words),
                      &move) ||
        !move.rule)
      return false;
    move.rule = &plain->rules.items[move.rule->id];
    PUSH(*moves, move);
  }
  return true;
}

static const Check *add_failing_move(Machine *machine, const int *state, int property,
                                     Moves *moves) {
  for (Move move = {0}; next_move(machine, state, &move);) {
    const Stmt *const failure = machine_step(machine, machine_copy(machine, state), move.rule);
    if (!failure || failure->check->property != property) continue;
    PUSH(*moves, move);
    return failure->check;
  }
  return NULL;
}

const Check *complete_counterexample(const Model *plain, int property,
                                     Counterexample *counterexample) {
  Machine *const machine = new_machine(plain);
  int *const state = machine_initial(machine);
  EACH (i, counterexample->moves.count) {
    const Move *const move = &counterexample->moves.items[i];
    if (!machine_enabled(machine, state, move->rule, move->arguments) ||
        machine_step(machine, state, move->rule))
      return NULL;
  }
  if (property == plain->livelock) {
    const Trap trap = explore_trap(machine, state);
    if (!trap.drains) add_trap_cycle(&trap, counterexample);
    return NULL;
  }
  return machine_broken_invariant(machine, state, property)
             ? NULL
             : add_failing_move(machine, state, property, &counterexample->moves);
}
