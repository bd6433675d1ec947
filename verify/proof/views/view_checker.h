/* Checks a set of views against a model as it was lowered, with a SAT solver. It uses no operation
   on decision diagrams, and neither the engines nor the passes. */
#pragma once

#include "gen/views/views.h"

typedef struct {
  const char *refutation; /* NULL if the set is a proof. */
  int obligations;
} CheckedViews;

/* Nothing in `views` is uncovered, and the set is well formed. An interrupt ends the program, and
   so does a lack of memory. */
CheckedViews check_view_set(const ViewModel *views, const ViewSet *set, int jobs);
