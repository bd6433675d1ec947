/* How often each cell fired, for each state and event that it covers. */
#pragma once

#include "gen/model.h"
#include "gen/protocol.h"

#include <jansson.h>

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

/* With every count zero. */
Coverage *new_coverage(const Protocol *protocol);
/* Makes the notes of cells in `model` number the pairs instead. Only a search can use it then. */
void count_pairs(const Coverage *coverage, Model *model);
/* Whether code stalls whatever the state, so that it can never fire. */
bool only_stalls(const Node *code);

/* `quiet` leaves out the cells that fired. */
void coverage_text(Text *text, const Coverage *coverage, bool quiet);
json_t *coverage_json(const Coverage *coverage);
