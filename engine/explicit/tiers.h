/* A model's explorer comes in two tiers, which make the same successors. Bytecode starts at once.
   Compiled C is faster, but takes about a second to make. */
#pragma once

#include "engine/explicit/explore.h"
#include "gen/native/layout.h"

typedef enum {
  TIER_AUTOMATIC, /* Bytecode, until the model's searches are long enough to repay a compile. */
  TIER_BYTECODE,
  TIER_COMPILED
} Tier;

/* NULL if the run had to stop first. For TIER_AUTOMATIC, it also sets `upgrade`. */
const Explorer *first_explorer(const Layout *layout, Tier tier, Upgrade **upgrade);
