/* Makes a failing run short, with few caches, threads and addresses. */
#pragma once

#include "gen/native/bytecode/stepper.h"

enum { MARKED_STATE = -1 };

/* Steps from the initial state. Each changes the state, but the last may fail instead. */
typedef struct {
  Step *steps;
  int count;
} Run;

/* `property` is that of the failure, or MARKED_STATE; a marked run keeps its last state, which must
   be the stepper's. For livelock it is enough that the end seems to be a trap. Afterwards the
   stepper is in the run's last state. */
void shrink_run(Stepper *stepper, int property, Run *run);
