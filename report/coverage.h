/* How often each cell fired, as text and as JSON. */
#pragma once

#include "base/json.h"
#include "verify/check/coverage.h"

/* `quiet` leaves out the cells that fired. */
void coverage_text(Text *text, const Coverage *coverage, bool quiet);
json_t *coverage_json(const Coverage *coverage);
