#include "verify/proof/views/circuit.h"

#include <limits.h>
#include <stdlib.h>

enum { FIRST_CAPACITY = 1 << 12 };

static int *slot_of(const Circuit *circuit, Gate gate) {
  const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15), mask = 2 * (uint64_t)circuit->capacity - 1;
  const uint64_t hash =
      (((uint64_t)gate.test * odd + (uint64_t)gate.then) * odd + (uint64_t)gate.otherwise) * odd;
  for (uint64_t at = hash >> 32;; at++) {
    int *const slot = &circuit->slots[at & mask];
    const Gate *const there = &circuit->gates[*slot];
    if (!*slot || (there->test == gate.test && there->then == gate.then &&
                   there->otherwise == gate.otherwise))
      return slot;
  }
}

static void make_room(Circuit *circuit) {
  if (circuit->count < circuit->capacity) return;
  /* More gates than wires can number count as a lack of memory. */
  const size_t capacity =
      circuit->capacity > INT_MAX / 4 ? SIZE_MAX : 2 * (size_t)circuit->capacity;
  circuit->gates = heap_resize(circuit->gates, capacity, sizeof(Gate));
  circuit->capacity = (int)capacity;
  free(circuit->slots);
  circuit->slots = heap_zeroed(2 * capacity, sizeof(int));
  EACH (i, circuit->count)
    if (circuit->gates[i].test != NEVER) *slot_of(circuit, circuit->gates[i]) = i;
}

Circuit new_circuit(void) {
  return (Circuit){.gates = heap_zeroed(FIRST_CAPACITY, sizeof(Gate)),
                   .slots = heap_zeroed(2 * (size_t)FIRST_CAPACITY, sizeof(int)),
                   .count = 1,
                   .capacity = FIRST_CAPACITY};
}

void free_circuit(Circuit *circuit) {
  free(circuit->gates);
  free(circuit->slots);
}

Wire new_input(Circuit *circuit) {
  make_room(circuit);
  circuit->gates[circuit->count] = (Gate){0};
  return 2 * circuit->count++;
}

static Wire gate_for(Circuit *circuit, Gate gate) {
  make_room(circuit);
  int *const slot = slot_of(circuit, gate);
  if (!*slot) circuit->gates[ *slot = circuit->count++] = gate;
  return 2 * *slot;
}

Wire wire_and(Circuit *circuit, Wire left, Wire right) {
  const Wire first = left < right ? left : right, second = left < right ? right : left;
  if (first == NEVER || first == negated(second)) return NEVER;
  if (first == ALWAYS || first == second) return second;
  return gate_for(circuit, (Gate){.test = first, .then = second});
}

Wire wire_or(Circuit *circuit, Wire left, Wire right) {
  return negated(wire_and(circuit, negated(left), negated(right)));
}

Wire wire_implies(Circuit *circuit, Wire left, Wire right) {
  return wire_or(circuit, negated(left), right);
}

Wire wire_choice(Circuit *circuit, Wire test, Wire then, Wire otherwise) {
  if (is_negated(test)) return wire_choice(circuit, negated(test), otherwise, then);
  if (test == NEVER || then == otherwise) return otherwise;
  if (then == ALWAYS || then == test) return wire_or(circuit, test, otherwise);
  if (then == NEVER || then == negated(test)) return wire_and(circuit, negated(test), otherwise);
  if (otherwise == NEVER || otherwise == test) return wire_and(circuit, test, then);
  if (otherwise == ALWAYS || otherwise == negated(test)) return wire_implies(circuit, test, then);
  const bool flip = is_negated(then);
  return negated_if(flip, gate_for(circuit, (Gate){.test = test,
                                                   .then = negated_if(flip, then),
                                                   .otherwise = negated_if(flip, otherwise)}));
}

Wire wire_differs(Circuit *circuit, Wire left, Wire right) {
  return wire_choice(circuit, left, negated(right), right);
}
