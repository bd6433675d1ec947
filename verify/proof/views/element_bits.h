#pragma once

#include "gen/model/model.h"

/* The fewest bits that hold an element of the variable. */
static inline int element_bits(const Var *var) {
  int bits = 0;
  while (1 << bits < var->domain->size) bits++;
  return bits;
}
