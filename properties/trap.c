/* The inside of a livelock, explored on the unreduced model. */
#include "properties/counterexample.h"

#include "base/process.h"
#include "properties/state_set.h"

#include <stdlib.h>
#include <string.h>

Trap explore_trap(Machine *machine, const int *state) {
  const Model *const model = machine->model;
  StateSet set = {.bytes = (size_t)machine->state_size * sizeof *state};
  int *const next = machine_copy(machine, state);
  Trap trap = {0};
  for (state_number(&set, state); trap.states < set.states.count && !trap.drains; trap.states++) {
    stop_if_interrupted();
    const int *const from = set.states.items[trap.states];
    trap.drains = !machine_evaluate(machine, from, model->outstanding);
    for (Move move = {0}; next_move(machine, from, &move);) {
      memcpy(next, from, set.bytes);
      if (move.rule->voluntary || machine_step(machine, next, move.rule)) continue;
      const int to = state_number(&set, next);
      PUSH(trap.edges, (TrapEdge){trap.states, to, move});
    }
  }
  return trap;
}

/* A breadth-first search along or against the edges. For each state that it reaches in one step
   or more, `by` has the last edge, plus one. Returns how many are in `order`. */
static int reach(const Trap *trap, int origin, bool backward, int *by, int *order) {
  int *const first = heap_zeroed((size_t)trap->states, sizeof *first);
  int *const next = heap_zeroed((size_t)trap->edges.count, sizeof *next);
  for (int i = trap->edges.count - 1; i >= 0; i--) {
    int *const head = &first[backward ? trap->edges.items[i].to : trap->edges.items[i].from];
    next[i] = *head;
    *head = i + 1;
  }
  memset(by, 0, (size_t)trap->states * sizeof *by);
  int count = 0;
  for (int done = -1; done < count; done++)
    for (int edge = first[done < 0 ? origin : order[done]]; edge; edge = next[edge - 1]) {
      const int to = backward ? trap->edges.items[edge - 1].from : trap->edges.items[edge - 1].to;
      if (by[to]) continue;
      by[to] = edge;
      order[count++] = to;
    }
  free(first);
  free(next);
  return count;
}

static void add_moves(const Trap *trap, const int *by, int origin, int target, Moves *moves) {
  const TrapEdge *const last = &trap->edges.items[by[target] - 1];
  if (last->from != origin) add_moves(trap, by, origin, last->from, moves);
  PUSH(*moves, last->move);
}

void add_trap_cycle(const Trap *trap, Counterexample *counterexample) {
  int *const by = NEW_ARRAY(int, trap->states);
  int *const returns = NEW_ARRAY(int, trap->states);
  int *const order = NEW_ARRAY(int, trap->states);
  int bottom = 0;
  for (int previous = -1; bottom != previous;) {
    previous = bottom;
    reach(trap, bottom, true, returns, order);
    for (int i = reach(trap, bottom, false, by, order) - 1; i >= 0; i--)
      if (!returns[order[i]]) bottom = order[i];
  }
  reach(trap, 0, false, by, order);
  if (bottom) add_moves(trap, by, 0, bottom, &counterexample->moves);
  reach(trap, bottom, false, by, order);
  if (!by[bottom]) return; /* A dead end. */
  counterexample->cycle_start = counterexample->moves.count;
  add_moves(trap, by, bottom, bottom, &counterexample->moves);
}
