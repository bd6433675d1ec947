/* The order in which an explorer tries its rules. Both tiers follow it, so that they make the same
   successors in the same order. */
#pragma once

#include "gen/native/layout.h"

/* Rules as a tree of loops and tests, in which they share what their guards have in common. A
   branch's rules come before its branches. */
typedef struct Branch {
  const Bound *loop;
  const Expr *test;
  LIST(struct Branch *) branches;
  LIST(const Rule *) rules;
} Branch;

/* Whether a rule touches only its cache's block, and in the same way for every cache. */
bool rule_is_local(const Rule *rule);
/* The root has no loop and no test. */
const Branch *rule_tree(const Model *model, bool local, bool voluntary);
/* For each word of a block: the bits that local rules touch. NULL if there is no such rule. */
const uint64_t *local_bits(const Layout *layout);
int most_successors(const Model *model);
