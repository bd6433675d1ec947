/* Between a state's elements and its bits in a record, and the checker's own canonical form. */
#pragma once

#include "verify/proof/flow.h"

enum { MAX_PROOF_PERMUTATIONS = 5040 };

/* One element of a forgotten variable. */
typedef struct {
  int element;
  const Forgetting *forgetting;
  int *keys; /* Their elements. */
} Forgettable;

typedef struct {
  int elements;
  size_t bytes;
  int *widths, *limits;           /* For each element: its bits, and the size of its domain. */
  LIST(const int *) permutations; /* Each says from where every element comes. */
  LIST(Forgettable) forgettables;
} StateCodec;

/* Whether a set's symmetry has at most MAX_PROOF_PERMUTATIONS, as make_codec needs. */
bool permutations_fit(const Model *model, const CertifiedSet *set);
StateCodec make_codec(const Model *model, const CertifiedSet *set);
/* False if the bits are no state's. */
bool decode_state(const StateCodec *codec, const uint8_t *bytes, Element *state);
/* Sets each element that the state forgets to `value`. */
void forget_elements(const StateCodec *codec, Element *state, Element value);
/* Writes the bits of the permutation of the state that comes first in dictionary order. */
void encode_canonical(const StateCodec *codec, const Element *state, uint8_t *bytes);
