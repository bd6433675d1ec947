/* A model as a loaded explorer. It can be searched many times, with other input tables. */
#pragma once

#include "engine/search.h"
#include "gen/reduce.h"
#include "report/trace.h"

typedef struct {
  const Model *plain;
  const Layout *layout;     /* Its model is the reduced one. */
  const Explorer *explorer; /* NULL if the deadline or an interrupt came first. */
  uint64_t fingerprint;     /* See layout_fingerprint. */
  double compile_seconds;
} Native;

/* `quick` and `deadline` are as in Compilation. */
Native build_native(const Model *plain, Reductions reductions, bool quick, double deadline);
/* `request` with the explorer, its present inputs, and all the flags of its properties. */
SearchRequest native_request(const Native *native, SearchRequest request);
/* The position of the property that a search found, PROPERTY_LIMIT, or -1 for a marked state. */
int found_property(const SearchResult *result);
/* The replayed trace of what a search found. `marked_name` stands for the property at a marked
   state. Not for PROPERTY_LIMIT. Ends the program if the trace does not replay. */
Trace *native_trace(const Protocol *protocol, const Native *native, const SearchResult *result,
                    const char *marked_name);
/* Which limit of the model a search met. */
const char *limit_cause(const Native *native, const SearchResult *result);
