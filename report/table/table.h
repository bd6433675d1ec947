/* A protocol as printed tables of states and events. docs/tables.md explains the notation. */
#pragma once

#include "report/table/actions.h"

typedef struct {
  Strings lines;    /* Two leading spaces for each level of nesting. */
  Strings leads_to; /* The rows in which the line may end up. */
  Place place;      /* Of the cell, if there is one. */
} Entry;

typedef struct {
  const char *name;
  const char *waits; /* What a busy row waits for; NULL for a stable one. */
  Entry *entries;    /* One for each column. */
} TableRow;

/* A change of state that a walk makes to the lines that it visits. */
typedef struct {
  const char *from, *to;
  int column;
} SideEffect;

typedef struct {
  const char *title;
  bool has_lines;  /* False for the table of fences. */
  Strings columns; /* Such as "Load / AcquireCta". */
  LIST(TableRow) rows;
  LIST(SideEffect) side_effects;
} Table;

typedef struct {
  const Protocol *protocol;
  LIST(Table) tables;
} Tables;

/* With `transient`, cells are cut at their awaits, and each await has a row. */
Tables make_tables(const Protocol *protocol, bool transient);

/* `width` is the most characters in a line; a wider table is printed in parts. */
const char *tables_text(const Tables *tables, int width);
const char *tables_markdown(const Tables *tables);
const char *tables_html(const Tables *tables);
const char *tables_latex(const Tables *tables);
const char *tables_dot(const Tables *tables);
