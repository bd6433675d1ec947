/* A label says which step made a successor, and how its least form renamed the caches, threads and
   addresses. Only the explorer of a labelled layout writes labels. It has the same packed states,
   but keeps every step that does not fail: also one that changes nothing, or repeats another.

   Say cache 1 takes a step, and the least form then exchanges the two caches:

       steps.items[label[0]]                        the rule, with the argument 1
       names_after(layout, &own, label).caches[0]   1: the successor's cache 0 took the step

   Without symmetry a label is just the step's number, which can index a table of weights. */
#pragma once

#include "gen/dsl/size.h"
#include "gen/native/layout.h"

/* The move for each number of a step, with its arguments as the state before it names them. Number
   0 has no rule, and labels the initial state. */
Moves numbered_steps(const Model *model);
/* The rule, with a body that first notes the number of its step. Its steps start at `first`. */
const Rule *labelling_rule(const Layout *layout, const Rule *rule, int first);

/* For each member of a state: its number in some earlier state, such as the first of a run. */
typedef struct {
  uint8_t caches[MAX_CACHES], threads[MAX_CACHES][MAX_THREADS], addresses[MAX_ADDRESSES];
} Names;

Names own_names(void);
/* Those of a successor with this label. */
Names names_after(const Layout *layout, const Names *before, const uint64_t *label);
/* A move from a state with these names, as that earlier state would name its arguments. */
Move named_move(const Layout *layout, const Names *names, Move move);
