/* A model's explorer comes in three tiers, which make the same successors. Bytecode and the machine
   code made from it start at once. Compiled C is faster still, but takes about a second to make. */
#pragma once

#include "engine/explicit/explore.h"
#include "gen/native/layout.h"

typedef enum {
  TIER_AUTOMATIC, /* TIER_JIT, until the model's searches are long enough to repay a compile. */
  TIER_BYTECODE,
  TIER_JIT, /* Bytecode, where there can be no machine code. */
  TIER_COMPILED
} Tier;

/* NULL if the run had to stop first. For TIER_AUTOMATIC, it also sets `upgrade`. */
const Explorer *first_explorer(const Layout *layout, Tier tier, Upgrade **upgrade);
