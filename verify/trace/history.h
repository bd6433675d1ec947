/* Questions about the steps of a trace, and words that point into it. A step is given by its
   position, and -1 stands for the start. */
#pragma once

#include "verify/trace/trace.h"

bool same_line(Line left, Line right);
bool is_cache(const Actor *actor);
/* Where a message goes, and where a step runs. */
Line destination(const TraceMessage *message);
Line line_of_step(const Trace *trace, const Step *step);
/* Such as "l1[0] A". */
const char *line_name(Line line);
const StateValue *value_after(const StateEntry *entry, int step);
/* The id of the line's stable state after a step, or -1 if it has none; and its name, or NULL. */
int state_after(const Trace *trace, int step, Line line);
const char *state_name_after(const Trace *trace, int step, Line line);
bool is_busy_after(const Trace *trace, int step, Line line);
/* The step since which the line has been as it is after `step`: busy, or in that state. */
int unchanged_since(const Trace *trace, int step, Line line);
/* The last request of a step that `owner` snoops, or NULL. */
const TraceMessage *snooped_by(const Step *step, const Actor *owner);
/* Whether a step runs a cell at the line, itself or by snooping. */
bool acts_on(const Trace *trace, const Step *step, Line line);
/* Whether a step goes on from an await. */
bool goes_on(const Step *step);
/* The operation that a step issues, or -1. */
int issued_operation(const Step *step);

/* Such as "cell (I | V, Load) at rcc.c:10". An `event` that the cell lacks stands for all it has.
   A function that the main file puts in an included cell is named too. */
const char *cite_cell(const Trace *trace, const CellInfo *cell, int event);
/* The same for a cell that is at an await, with the line that a trace shows for it. */
const char *cite_cell_at(const Trace *trace, const CellInfo *cell, int event, Place await);
/* The cell that ran for `snooped`, or for NULL the step's own. NULL if there is none. */
const char *cite_cell_of(const Trace *trace, int step, const TraceMessage *snooped);
/* Such as "step 5, in cell ...": with that cell, or with the last that `owner` ran in the step. */
const char *cite_snoop(const Trace *trace, int step, const TraceMessage *snooped);
const char *cite_step(const Trace *trace, int step, const Actor *owner);
/* Such as "Data A from l2". */
const char *cite_message(const TraceMessage *message);
/* "a", "a and b", "a, b and c". */
const char *listed(const Strings *items);
