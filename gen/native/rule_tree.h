/* The order in which an explorer tries its rules, and what it tests in a state. All tiers follow
   it, so that they make the same successors in the same order. */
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
void plant_rule(Branch *branch, const Rule *rule);
/* The root has no loop and no test. */
const Branch *rule_tree(const Layout *layout, bool local, bool voluntary);
/* For each word of a block: the bits that local rules touch. NULL if there is no such rule. */
const uint64_t *local_bits(const Layout *layout);

typedef struct {
  const Expr *condition;
  uint32_t flag; /* Raised if the condition holds. */
} FlagTest;

typedef LIST(FlagTest) FlagTests;

/* Those for every state, and those for a state in which no involuntary step is enabled. */
FlagTests state_tests(const Model *model);
FlagTests stuck_tests(const Model *model);
