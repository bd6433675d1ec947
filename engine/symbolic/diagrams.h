/* BuDDy, with its reference counts kept by a stack. Each result here is held until the stack is
   released below it; `store` keeps one for longer. */
#pragma once

#include <bdd.h>
#include <stdbool.h>
#include <stdint.h>

enum { NEVER, ALWAYS };

/* `out_of_memory` must not return. */
void start_diagrams(int variables, uint64_t memory_limit, void (*out_of_memory)(void));
uint64_t diagram_bytes(void);
/* BuDDy can use no more than this, whatever the limit. */
uint64_t most_diagram_bytes(void);

BDD hold(BDD diagram);
int holding(void);
void release(int mark);
/* Releases down to the mark, and holds the result again. */
BDD release_but(int mark, BDD result);
/* The place starts as NEVER or ALWAYS. */
void store(BDD *place, BDD diagram);

static inline BDD negation(BDD operand) { return hold(bdd_not(operand)); }
static inline BDD both(BDD left, BDD right) { return hold(bdd_and(left, right)); }
static inline BDD either(BDD left, BDD right) { return hold(bdd_or(left, right)); }
static inline BDD without(BDD left, BDD right) { return hold(bdd_apply(left, right, bddop_diff)); }
static inline BDD differing(BDD left, BDD right) { return hold(bdd_xor(left, right)); }
static inline BDD agreeing(BDD left, BDD right) { return hold(bdd_biimp(left, right)); }
static inline BDD chosen(BDD test, BDD then, BDD otherwise) {
  return hold(bdd_ite(test, then, otherwise));
}
static inline BDD renamed(BDD diagram, bddPair *names) { return hold(bdd_replace(diagram, names)); }

/* A set of variables is their conjunction. */
BDD variables_of(BDD diagram);
static inline BDD hiding(BDD diagram, BDD variables) { return hold(bdd_exist(diagram, variables)); }
static inline BDD both_hiding(BDD left, BDD right, BDD variables) {
  return hold(bdd_appex(left, right, bddop_and, variables));
}
/* The variables of `left` that are not in `right`; and those that are. */
static inline BDD except(BDD left, BDD right) { return hiding(left, right); }
static inline BDD common(BDD left, BDD right) { return except(left, except(left, right)); }
bool overlap(BDD left, BDD right);
