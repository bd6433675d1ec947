/* A model's explorer comes in three tiers, which make the same successors. Bytecode and the machine
   code made from it start at once. Compiled C is faster still, but takes about a second to make. */
#pragma once

typedef enum {
  TIER_AUTOMATIC, /* TIER_JIT, until the model's searches are long enough to repay a compile. */
  TIER_BYTECODE,
  TIER_JIT, /* Bytecode, where there can be no machine code. */
  TIER_COMPILED
} Tier;
