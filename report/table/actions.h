/* What a cell does in one state and for one event, in the words of a printed table. Tests that the
   state, the event or the column's condition decides are left out. */
#pragma once

#include "gen/dsl/reach.h"
#include "report/table/action_tree.h"
#include "report/table/expression_text.h"
#include "report/table/notes.h"

/* A cell or a function, as it reads in one place. */
typedef struct {
  Actions actions;
  Footnotes notes;
  /* The first function without parameters that it tests before it has any effect, or NULL. */
  const Function *first_test;
} Passage;

/* All the circumstances in which a controller calls a function. */
typedef struct {
  Flow flow;
  Mask events;
} Use;

/* What the cells of a protocol say of each other. */
typedef struct {
  const Protocol *protocol;
  const Size *size;   /* Or NULL. */
  const Reach *reach; /* At that size. */
  Strings senders[MAX_EVENTS]
                 [2];          /* Controllers that send each message to a home, and to a cache. */
  Mask operations[MAX_EVENTS]; /* Those whose cells send each message. */
  bool compact;
  Annotations annotations;
  Use *uses[MAX_CONTROLLERS]; /* By the function's index, in the cells read so far. */
  int work;
} Reading;

Reading *read_protocol(const Protocol *protocol, const Size *size, bool compact);
/* Whether a cell is in force, and is not one that runs only at other sizes. One that runs at no
   size is shown, as it may be part of a draft. */
bool is_shown(const Reading *reading, const Cell *cell);
/* `state` is -1 for a fence. Exits with status 2 if the result would be enormous. */
Passage cell_passage(Reading *reading, const Cell *cell, int state, int event,
                     const Assumption *assumed);
/* Without the branches that none of its uses so far can take. */
Passage function_passage(Reading *reading, const Controller *controller, const Function *function);
