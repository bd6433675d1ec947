/* Questions about the steps of a trace, and words that point into it. A step is given by its
   position, and -1 stands for the start. */
#pragma once

#include "verify/trace/trace.h"

/* A line, or for a fence a thread: the owner and part of a StateEntry. */
typedef struct {
  const char *owner, *part;
} LineName;

/* For "l1[0]" or "l2"; NULL for what is no controller. */
const Controller *controller_of(const Protocol *protocol, const char *owner);
bool same_line(LineName left, LineName right);
/* The line's stable state after a step, or NULL if it has none. */
const char *state_after(const Trace *trace, int step, LineName line);
/* What the line waits for after a step, such as "awaits Ack"; NULL if it is not busy. */
const char *await_after(const Trace *trace, int step, LineName line);
/* The step since which the line has been as it is after `step`: busy, or in that state. */
int unchanged_since(const Trace *trace, int step, LineName line);
/* The last request of a step that `owner` snoops, or NULL. */
const TraceMessage *snooped_by(const Step *step, const char *owner);
/* Whether a step runs a cell at the line, itself or by snooping. */
bool acts_on(const Step *step, LineName line);
/* Whether a step goes on from an await. */
bool goes_on(const Step *step);
/* The operation that a step issues, or -1. */
int issued_operation(const Trace *trace, const Step *step);

/* Such as "cell (I | V, Load) at rcc.c:10". An `event` that the cell lacks stands for all it has.
   A function that the main file puts in an included cell is named too. */
const char *cite_cell(const Protocol *protocol, const Cell *cell, int event);
/* The same for a cell that is at an await, with the line that a trace shows for it. */
const char *cite_cell_at(const Protocol *protocol, const Cell *cell, int event, Place await);
/* The cell that ran for `snooped`, or for NULL the step's own. NULL if there is none. */
const char *cite_cell_of(const Trace *trace, int step, const TraceMessage *snooped);
/* Such as "step 5, in cell ...": with that cell, or with the last that `owner` ran in the step. */
const char *cite_snoop(const Trace *trace, int step, const TraceMessage *snooped);
const char *cite_step(const Trace *trace, int step, const char *owner);
/* Such as "Data A from l2". */
const char *cite_message(const TraceMessage *message);
/* "a", "a and b", "a, b and c". */
const char *listed(const Strings *items);

typedef LIST(const Function *) Functions;

/* Adds the functions that a piece of code calls, also through others. */
void add_called_functions(Functions *called, const Node *node);
