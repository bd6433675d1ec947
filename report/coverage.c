#include "report/coverage.h"

/* The pairs of one cell. */
typedef struct {
  const CellInfo *cell;
  const CellPair *pairs;
  int count;
  uint64_t fired;
} CellCount;

typedef LIST(CellCount) CellCounts;

static CellCounts by_cell(const Coverage *coverage) {
  CellCounts cells = {0};
  EACH (i, coverage->pairs.count) {
    const CellPair *const pair = &coverage->pairs.items[i];
    if (!i || pair->cell != pair[-1].cell)
      PUSH(cells, (CellCount){.cell = pair->cell, .pairs = pair});
    cells.items[cells.count - 1].count++;
    cells.items[cells.count - 1].fired += pair->fired;
  }
  return cells;
}

static const char *state_name(const CellPair *pair) {
  return pair->state == NO_LINE ? "ANY" : pair->cell->controller->states.items[pair->state];
}

static Strings unfired_pairs(const Description *description, const CellCount *cell) {
  Strings names = {0};
  EACH (i, cell->count) {
    const CellPair *const pair = &cell->pairs[i];
    if (!pair->fired)
      PUSH(names, format("(%s%s, %s)", pair->busy ? "busy " : "", state_name(pair),
                         description->events.items[pair->event].name));
  }
  return names;
}

static void cell_text(Text *text, const CellCount *cell, const Strings *unfired) {
  const char *const count = cell->cell->only_stalls ? "only stalls"
                            : cell->fired           ? grouped(cell->fired)
                                                    : "NEVER";
  text_printf(text, "%14s  %s %s %s\n", count, cell->cell->controller->name, cell->cell->name,
              short_place(cell->cell->place));
  if (cell->fired && unfired->count)
    text_printf(text, "%14s    but never for %s\n", "", join(unfired, ", "));
}

void coverage_text(Text *text, const Coverage *coverage, bool quiet) {
  const CellCounts cells = by_cell(coverage);
  int stalling = 0, fired = 0, pairs = 0, fired_pairs = 0;
  if (!quiet)
    text_printf(text, "Firings of each cell, over %s states:\n", grouped(coverage->states));
  EACH_REF (const CellCount *, cell, cells) {
    const Strings unfired = unfired_pairs(coverage->description, cell);
    const bool stalls = cell->cell->only_stalls;
    stalling += stalls;
    fired += cell->fired > 0;
    pairs += stalls ? 0 : cell->count;
    fired_pairs += cell->count - unfired.count;
    if (!quiet || (!stalls && !cell->fired)) cell_text(text, cell, &unfired);
  }
  text_printf(text, "Coverage: %d of %d cells fired, for %d of their %d pairs of state and event",
              fired, cells.count - stalling, fired_pairs, pairs);
  if (stalling) text_printf(text, "; %d more only stall%s", stalling, stalling == 1 ? "s" : "");
  text_add(text, ".\n");
  if (coverage->cut_short)
    text_printf(text, "More may fire, since the count is incomplete: %s.\n", coverage->cut_short);
  text_add(text, "\n");
}

static json_t *cell_json(const Description *description, const CellCount *count) {
  json_t *const pairs = checked_json(json_array());
  EACH (i, count->count) {
    const CellPair *const pair = &count->pairs[i];
    append_json(pairs, json_pack("{s:s, s:b, s:s, s:I}", "state", state_name(pair), "busy",
                                 pair->busy, "event", description->events.items[pair->event].name,
                                 "fired", (json_int_t)pair->fired));
  }
  const CellInfo *const cell = count->cell;
  return json_pack("{s:s, s:s, s:s, s:i, s:I, s:b, s:o}", "controller", cell->controller->name,
                   "cell", cell->name, "file", printable(cell->place.source->path), "line",
                   cell->place.line, "fired", (json_int_t)count->fired, "only_stalls",
                   cell->only_stalls, "pairs", pairs);
}

json_t *coverage_json(const Coverage *coverage) {
  const CellCounts cells = by_cell(coverage);
  json_t *const array = checked_json(json_array());
  int unfired = 0;
  EACH_REF (const CellCount *, cell, cells) {
    append_json(array, cell_json(coverage->description, cell));
    unfired += !cell->fired && !cell->cell->only_stalls;
  }
  return checked_json(
      json_pack("{s:b, s:s*, s:I, s:i, s:o}", "complete", !coverage->cut_short, "reason",
                coverage->cut_short ? printable(coverage->cut_short) : NULL, "states",
                (json_int_t)coverage->states, "unfired_cells", unfired, "cells", array));
}
