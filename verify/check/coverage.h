/* How often each cell fired, for each state and event that it covers. */
#pragma once

#include "verify/job.h"

enum { NO_LINE = -1 };

typedef struct {
  const Cell *cell;
  int state; /* NO_LINE for a fence. */
  bool busy;
  int event;
  uint64_t fired;
} CellPair;

typedef struct {
  const Protocol *protocol;
  LIST(CellPair) pairs; /* Those that no later cell replaces, grouped by cell. */
  uint64_t states;
  const char *cut_short; /* Why the search is incomplete, or NULL. */
} Coverage;

/* Counts in a search of its own: one that lets threads issue every operation, merges no
   transactions, and goes on past a violation. A `state_limit` of 0 is none. */
const Coverage *measure_coverage(const Job *job, uint64_t state_limit,
                                 const SearchSettings *settings);
/* Whether code stalls whatever the state, so that it can never fire. */
bool only_stalls(const Node *code);
