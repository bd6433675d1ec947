/* Finds the cause of a failure in a replayed trace, and says it in Trace.cause. Nothing here has a
   say in a verdict. */
#pragma once

#include "verify/trace/values.h"

/* For a deadlock or a livelock. It also adds the waits to the conclusion. */
void explain_waits(Trace *trace, Interpreter *interpreter, const int *state);
/* The waits alone and in no order, for a state that no trace leads to. */
void list_waits(Trace *trace, Interpreter *interpreter, const int *state);
/* For the last read that missed a store, if it is no earlier than `first_step`. Else false. */
bool explain_stale_read(Trace *trace, const ValueHistory *values, int first_step);
/* For any other failure, which the conclusion has already. */
void explain_failure(Trace *trace);
