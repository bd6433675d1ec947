/* The short way into the visited set. A worker looks up its successors at once, beside the others,
   and adds the new ones by an atomic exchange. A successor becomes a candidate only if that fails,
   or if the worker's share of the room in its part is used up. */
#pragma once

#include "engine/explicit/run.h"

/* Before a round: gives a worker its share of the room in each part. */
void direct_start(const Run *run, Candidates *candidates);
/* There must be room for all of them, both as candidates and as new states. */
void direct_add(const Run *run, Candidates *candidates, const uint64_t *states, size_t count);
/* After it: counts what the active workers have added. */
void direct_end(Run *run);
