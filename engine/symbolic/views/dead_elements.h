/* When nothing will read an element of a view before it is written. */
#pragma once

#include "engine/symbolic/space.h"

typedef struct {
  const Expr *dead; /* Over `line`; NULL for never. */
  const Bound *const *line;
  int line_rank;
} Deadness;

/* One for each of the space's elements. `reduced` is its model, which gains bounds. */
Deadness *find_dead_elements(const Space *space, Model *reduced);
