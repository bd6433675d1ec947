/* Looks for measures, as gen/views/views.h defines them, which show that work can always drain. */
#pragma once

#include "engine/symbolic/views/closure.h"

typedef struct {
  bool drains;
  Measures measures;
  const Rule *cycling; /* If it does not: a step that they leave unaccounted for. */
} Draining;

/* The views are closed. */
Draining find_measures(const Closure *closure, const bool *is_exact);
