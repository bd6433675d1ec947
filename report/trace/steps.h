/* The steps of a trace, as text and as JSON. */
#pragma once

#include "base/json.h"
#include "verify/trace/trace.h"

void trace_text(Text *text, const Trace *trace);
json_t *steps_json(const Trace *trace);
