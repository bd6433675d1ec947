/* A protocol as printed tables of states and events. docs/tables.md explains the notation. */
#pragma once

#include "report/table/actions.h"

typedef struct {
  Strings lines;    /* Two leading spaces for each level of nesting. */
  Strings leads_to; /* The rows in which the line may end up. */
  Place place;      /* Of the cell, if there is one. */
  Footnotes notes;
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
  const Controller *controller;
  const char *title;
  bool has_lines;  /* False for the table of fences. */
  Strings columns; /* Such as "Load / AcquireCta", or "Ack if is_last()". */
  LIST(TableRow) rows;
  LIST(SideEffect) side_effects;
} Table;

/* What a function does that entries call by its name. */
typedef struct {
  const char *name; /* With its parameters. */
  Entry entry;
} Definition;

typedef struct {
  bool transient;   /* Cells are cut at their awaits, and each await has a row. */
  bool expanded;    /* Functions are written out. There is no key, footnote or split column. */
  bool no_source;   /* No file and line is given. */
  const Size *size; /* What only other sizes need is left out. NULL: nothing is. */
} TableStyle;

typedef struct {
  const Protocol *protocol;
  TableStyle style;
  LIST(Table) tables;
  LIST(Definition) key;
  Footnotes footnotes; /* The numbered ones in order, then the general ones. */
} Tables;

Tables make_tables(const Protocol *protocol, TableStyle style);

/* `width` is the most characters in a line; a wider table is printed in parts. */
const char *tables_text(const Tables *tables, int width);
const char *tables_markdown(const Tables *tables);
const char *tables_html(const Tables *tables);
const char *tables_latex(const Tables *tables);
const char *tables_dot(const Tables *tables);
