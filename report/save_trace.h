/* Writes a trace to a file, in the form that the file's name asks for. */
#pragma once

#include "base/json.h"
#include "verify/trace/trace.h"

/* Exits with status 2 unless the path has a known ending, can be written and is no input.
   Call it once the inputs have been read or noted. */
void check_trace_path(const char *path);
/* `setup` has the fields from which `replay` rebuilds the model; it is taken over. */
void save_trace(const char *path, const Trace *trace, json_t *setup, bool with_source);
/* The same for the forms that need no setup: all but JSON. See trace_svg for `with_source`. */
void draw_trace(const char *path, const Trace *trace, bool with_source);
