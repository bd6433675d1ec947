/* The model at one number of caches, as diagrams: what its steps do to the view of cache 0, and
   where it fails. By symmetry, only canonical moves are needed. */
#pragma once

#include "engine/symbolic/views/conditions.h"
#include "engine/symbolic/views/dead_elements.h"

typedef struct {
  const Rule *rule; /* The first, if it stands for several. */
  BDD relation;     /* Between a state, and the bits of the view that change. */
  BDD changed;      /* Those, as a set of variables. */
  BDD others;       /* The variables of other blocks that it depends on. */
  int group;
} Transition;

typedef LIST(Transition) Transitions;

typedef struct {
  int property;
  Condition states;
} Failure;

typedef struct {
  const Space *space;
  int caches;
  BDD facts, initial_views;
  Transitions single, grouped; /* One for each move; and the same, joined into a few. */
  LIST(Failure) failures;
} SizedSystem;

/* For the present number of caches of the space's model. */
SizedSystem *new_system(const Space *space, const Deadness *deadness);
/* The views in which every element is within its domain. */
BDD proper_views(const Space *space);
/* Whether the move's caches are the first that they could be, if cache 0 alone is special. */
bool is_canonical(const Move *move);
/* The first cache among its arguments, or 0 if there is none. */
int first_cache(const Move *move);
