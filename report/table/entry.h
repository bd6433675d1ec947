/* Actions as the lines of a table's entry. */
#pragma once

#include "report/table/table.h"

/* What is left to do after some actions. */
typedef struct Rest {
  const Actions *actions;
  int index;
  bool ends_call; /* A return goes on here. */
  const struct Rest *outer;
} Rest;

/* An await, with what follows it: a transient state. */
typedef struct {
  const char *name;
  const Action *await;
  const Rest *rest;
  const char *origin; /* Its name without the number. */
  Place place;
} Transient;

typedef struct {
  const Controller *controller;
  LIST(Transient) transients;
  int lines; /* Of all entries so far. */
} Cutter;

/* The whole of a cell, for a line that starts in one of `states`. */
Entry whole_entry(const Controller *controller, const Actions *actions, Mask states);
bool same_entry(const Entry *left, const Entry *right);
/* Up to the next awaits, which become transient states named after `origin`. */
Entry cut_entry(Cutter *cutter, const Rest *start, Mask states, const char *origin, Place place);
