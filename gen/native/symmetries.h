/* The permutations under which an explorer takes the least form of a state, as moves of bits. */
#pragma once

#include "gen/native/layout.h"

/* The bits of one word that go the same distance into another. */
typedef struct {
  int from, to, shift;
  uint64_t mask;
} BitMove;

typedef LIST(BitMove) BitMoves; /* In order of `to`, and then of `shift`. */
typedef LIST(int) Swaps;

/* Zero stands for the identity alone. */
typedef struct {
  /* Each exchanges that member and the next. They pass through every order, from any start. */
  Swaps swaps;
  int pairs;
  const BitMoves *moves; /* For each pair of neighbours. */
} Permutations;

typedef struct {
  /* Where no variable relates two caches, their blocks in order are the least permutation. */
  bool sorts_caches;
  Permutations caches, addresses;
  Permutations threads; /* Within the first block; each block takes its own least order. */
} Symmetries;

Symmetries find_symmetries(const Layout *layout);
