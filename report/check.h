/* The result of a check, as text and as JSON. */
#pragma once

#include "base/json.h"
#include "report/style.h"
#include "verify/check/result.h"

void print_report(const Report *report, OutputStyle style);
json_t *report_json(const Report *report);
/* A hunt never says "holds". */
const char *verdict_text(const Report *report, bool colour);
/* How every report of a verdict ends. */
void unchecked_text(Text *text, const Strings *unchecked);
/* Such as ", but livelock is not proved", for the last line of a report that holds; or "". */
const char *unproved_text(const PropertyReport *properties, int count);
const char *lockstep_text(Lockstep lockstep);
json_t *lockstep_json(Lockstep lockstep);
