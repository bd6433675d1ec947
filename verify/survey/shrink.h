/* Takes a fault to the smallest size and the shortest trace that can be found cheaply. */
#pragma once

#include "verify/survey/probe.h"

/* Assumptions go first, so what is left of them is needed. If the run must stop, the fault stays as
   it then is. */
Fault shrink_fault(const Dimensions *dimensions, Fault fault, const SearchSettings *settings);
/* The property that it violates. */
const char *fault_property(const Fault *fault);
