/* What a step shows, as a few hashes that are the same whichever cache takes it. Say a cache stores
   to its third line:

     a view     all that the cache and the homes now hold for that line;
     a path     the rule, the branches that it took, and what its COUNTs came to;
     tallies    the rule with "three lines in M", and the same for each other field of the cache.

   Views tell races apart. Paths and tallies lead up to the thresholds in a protocol's text. */
#pragma once

#include "gen/native/bytecode/stepper.h"

typedef struct Lens Lens;

typedef struct {
  const uint64_t *hashes;
  int views, count; /* The views come first. */
} Features;

Lens *new_lens(const Stepper *stepper);
/* Of the step that was just taken. Valid until the next call. */
Features features_of(Lens *lens, Step step);
