/* Models that put one question to a peer. Their rules keep their ids. */
#pragma once

#include "verify/trace/trace.h"

/* Can this property (or PROPERTY_LIMIT) fail? Any other failure only ends its path. */
const Model *only_property(const Model *model, int property);
/* Does this trace lead into a trap? The model follows its steps, and from there only involuntary
   ones. It deadlocks if a step is not enabled, and fails livelock if the work drains. */
const Model *trap_check(const Trace *trace);
