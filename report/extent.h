/* How far the default check or a hunt went, in a few lines. */
#pragma once

#include "base/json.h"
#include "verify/check/result.h"

/* Sizes against properties. */
void grid_text(Text *text, const Reaches *extent);
/* The branches that never ran: all with their text, or else a few lines of their places. */
void never_ran_text(Text *text, const Reaches *extent, bool verbose);
json_t *never_ran_json(const Reaches *extent);
