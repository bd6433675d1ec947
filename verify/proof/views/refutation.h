/* Says what the solver has found, once the interpreter has seen it too. */
#pragma once

#include "verify/proof/views/obligations.h"

/* `state` breaks the obligation, at the interpreter's size; for the start, it has just the kinds.
   If it turns out not to, that is an internal error. With `overflows`, the step gives an element a
   value outside its domain, which the interpreter cannot follow. */
const char *refutation_text(const ViewSet *set, const Obligation *obligation,
                            Interpreter *interpreter, const int *state, bool overflows);
