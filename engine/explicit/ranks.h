/* Steps that all ranks take together. With a single rank they cost next to nothing.

   A halt is at first known only to its own rank, which must keep taking these steps. Each returns
   false on every rank or on none, so that all ranks leave the search at the same point. */
#pragma once

#include "engine/explicit/run.h"

/* Spreads a halt to all ranks. True if there is none. */
bool ranks_agree(Run *run);
/* Sums even after a halt, for the final figures. False only if a rank was lost. */
bool ranks_sum_regardless(Run *run, uint64_t *values, size_t count);

/* The rest also spread a halt. */
bool ranks_combine(Run *run, Combine how, uint64_t *values, size_t count);
/* Fills the inbox with the words of all ranks, in the order of the ranks. */
bool ranks_gather(Run *run, const uint64_t *words, size_t count, size_t *received);
/* Sets `found` to the first of the choices of all workers on all ranks, and clears those. */
bool ranks_choose(Run *run);

/* Sends records that each begin with a state to the ranks that own those states. */
typedef struct {
  const uint64_t *records;
  size_t count;
} Parcel;
/* There is a parcel for each active worker. The inbox gets `*received` records. */
bool ranks_route(Run *run, const Parcel *parcels, uint32_t record_words, size_t *received);
