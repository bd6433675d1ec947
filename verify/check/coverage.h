/* How often each cell fired, for each state and event that it covers. */
#pragma once

#include "engine/search.h"
#include "gen/model/description.h"

enum { NO_LINE = -1 };

typedef struct {
  const CellInfo *cell;
  int state; /* NO_LINE for a fence. */
  bool busy;
  int event;
  uint64_t fired;
} CellPair;

typedef struct {
  const Description *description;
  LIST(CellPair) pairs; /* Those that no later cell replaces, grouped by cell. */
  uint64_t states;
  const char *cut_short; /* Why the search is incomplete, or NULL. */
} Coverage;

typedef struct {
  const Protocol *protocol;
  Size size;
  bool symmetry;
  Reductions reductions;
} CoverageSubject;

/* Counts in a search of its own: one that lets threads issue every operation, merges no
   transactions, and goes on past a violation. A `state_limit` of 0 is none. */
const Coverage *measure_coverage(const CoverageSubject *subject, uint64_t state_limit,
                                 const SearchSettings *settings);
