/* Boolean circuits. Constants are folded, and a gate that is asked for twice is made once. */
#pragma once

#include "base/memory.h"

/* Twice a gate's number, plus one for its negation. Gate 0 is the constant. */
typedef int Wire;
enum { NEVER, ALWAYS };

typedef LIST(Wire) Wires;

/* test ? then : otherwise, of earlier gates. It is a conjunction if `otherwise` is NEVER, and an
   input if `test` is. */
typedef struct {
  Wire test, then, otherwise;
} Gate;

/* It lives on the heap. */
typedef struct {
  Gate *gates;
  int *slots; /* A hash table of gates' numbers, twice as long as `capacity`. */
  int count, capacity;
} Circuit;

static inline Wire negated(Wire wire) { return wire ^ 1; }
static inline Wire negated_if(bool negate, Wire wire) { return wire ^ negate; }
static inline bool is_negated(Wire wire) { return wire & 1; }
static inline bool is_constant(Wire wire) { return wire <= ALWAYS; }
static inline int gate_of(Wire wire) { return wire >> 1; }

Circuit new_circuit(void);
void free_circuit(Circuit *circuit);

Wire new_input(Circuit *circuit);
Wire wire_choice(Circuit *circuit, Wire test, Wire then, Wire otherwise);
Wire wire_and(Circuit *circuit, Wire left, Wire right);
Wire wire_or(Circuit *circuit, Wire left, Wire right);
Wire wire_implies(Circuit *circuit, Wire left, Wire right);
Wire wire_differs(Circuit *circuit, Wire left, Wire right);
