/* The steps of a trace, as text and as JSON. */
#pragma once

#include "base/json.h"
#include "verify/trace/trace.h"

/* Such as "l1[0] thread 1 issues Load A". */
const char *step_sentence(const Step *step);
void trace_text(Text *text, const Trace *trace);
/* How many steps a trace starts with as `earlier` does, short of its last step and its cycle. */
int shared_steps(const Trace *trace, const Trace *earlier);
/* As trace_text, with a reference in place of those steps. `earlier` may be NULL. */
void later_trace_text(Text *text, const Trace *trace, const Trace *earlier);
json_t *steps_json(const Trace *trace);
/* Adds the cause, the conclusion and the waits in order. */
void set_findings_json(json_t *object, const Trace *trace);
/* What stands above the waits that are in order, and how many others there are. */
const char *waits_heading(const Trace *trace);
int other_waits(const Trace *trace);
/* As wrap_text, but it keeps the name of a cell on one line. */
Strings wrapped(const char *sentence, int columns, const char *hang);
