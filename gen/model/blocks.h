/* A state as a *block* for each cache, and the homes' part. An element of a variable belongs to the
   block of the cache in its indices, or else to the homes' part. So a pointer or set at a home
   gives one bit to each block. This is for models in which no variable relates two caches. */
#pragma once

#include "gen/model/model.h"

/* One bit of an element's value, from the lowest, in the homes' part or in any one block. An index
   over the caches is 0 here. */
typedef struct {
  const Var *var;
  int indices[MAX_RANK];
  int bit;
} BlockBit;

/* The position of an element among its variable's, with `cache` for an index over the caches. */
int element_for(const Var *var, const int *indices, int cache);
/* Makes a model with unbounded caches, and all that share its caches, one of `count` caches. */
void set_cache_count(Model *model, int count);
