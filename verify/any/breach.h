/* Why a proof failed, in the protocol's words. */
#pragma once

#include "engine/symbolic/views/symbolic.h"

/* One line, and then the state and what might help. */
Strings explain_breach(const ViewModel *views, const Breach *breach);
/* Such as "l2 (O, GetO) from a cache (rcc-o.c:84)". */
const char *step_text(const Rule *rule);
