/* Numbers the states of a machine, in the order in which they are first seen. */
#pragma once

#include "base/memory.h"

typedef struct {
  size_t bytes; /* Of a state. Set it, and leave the rest zero. */
  LIST(const int *) states;
  int *slots; /* One more than a state's number, or 0. */
  size_t slot_count;
} StateSet;

/* Adds a copy of the state, if it is new. */
int state_number(StateSet *set, const int *state);
