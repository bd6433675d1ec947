/* The inside of a livelock, explored on the unreduced model.

   A trap is a state from which involuntary steps never reach one without outstanding work. The
   search only says that a state is one; a trace should also show what goes round and round. Say
   that all the involuntary steps from state 0 are

       0 -> 1 -> 2 -> 3 -> 4 -> 3        and also 2 -> 1.

   The cycle 1, 2, 1 would mislead, since a run can leave it. So we go down: while some state ahead
   cannot come back, move there. That ends at 3, in a part that no step leaves, and the trace is
   the shortest way there (0, 1, 2, 3) followed by the shortest cycle (3, 4, 3). */
#include "engine/counterexample.h"

#include "base/stop.h"

#include <stdlib.h>
#include <string.h>

Trap explore_trap(Interpreter *interpreter, const int *state) {
  const Model *const model = interpreter->model;
  Interner states = {0};
  int *const from = interpreter_copy(interpreter, state);
  int *const next = interpreter_copy(interpreter, state);
  Trap trap = {0};
  intern_state(&states, interpreter, state);
  for (; trap.states < states.count && !trap.drains && !stop_cause(); trap.states++) {
    load_state(&states, interpreter, trap.states, from);
    trap.drains = !interpreter_evaluate(interpreter, from, model->outstanding);
    for (Move move = {0}; next_move(interpreter, from, &move);) {
      load_state(&states, interpreter, trap.states, next);
      if (move.rule->voluntary || interpreter_step(interpreter, next, move.rule)) continue;
      const int to = intern_state(&states, interpreter, next);
      PUSH(trap.edges, (TrapEdge){.from = trap.states, .to = to, .move = move});
    }
  }
  interner_free(&states);
  stop_if_asked();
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
