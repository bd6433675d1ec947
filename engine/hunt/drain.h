/* Whether involuntary steps can finish the work that is outstanding in a stepper's state. */
#pragma once

#include "gen/native/bytecode/stepper.h"

typedef enum {
  DRAIN_POSSIBLE, /* Also if a step fails on the way, which leaves no proof of a trap. */
  DRAIN_IMPOSSIBLE,
  DRAIN_UNKNOWN
} Drain;

/* Looks at no more than so many states, and adds the steps that it takes to `work`. */
Drain explore_drain(Stepper *stepper, int most_states, uint64_t *work);
