/* The invariant that a set of views makes at one size. It is never built whole: the blocks are
   taken one at a time, from the last, and each is hidden as soon as it has been joined in. */
#pragma once

#include "engine/symbolic/views/system.h"
#include "gen/views/views.h"

/* Whether some state of the invariant is among these. */
bool invariant_admits(const SizedSystem *system, BDD views, BDD states);
/* One such state, as a value for every variable of its blocks. There must be one. */
BDD admitted_state(const SizedSystem *system, BDD views, BDD states);

/* What the other caches can be, for one round of steps. */
typedef struct {
  const SizedSystem *system;
  BDD views;
  BDD asked;           /* What any step asks of a third cache, as variables of block 0. */
  BDD thin[MAX_BOUND]; /* For each block, the views with only those. */
  BDD second;          /* The views in block 1. */
  BDD rest;            /* The facts, where there are fitting caches from block 2 on. */
} Surroundings;

Surroundings surroundings_of(const SizedSystem *system, BDD views);
/* The step as cache 0 sees it: a relation between views. */
BDD seen_by_view(const Surroundings *around, const Transition *step);
BDD views_after(const Space *space, BDD views, BDD relation, BDD changed);
