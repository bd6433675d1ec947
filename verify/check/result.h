/* The result of a check. */
#pragma once

#include "properties/plan.h"
#include "verify/check/coverage.h"
#include "verify/trace/trace.h"
#include "verify/verdict.h"

typedef struct {
  const char *name;
  Verdict verdict;
  const char *reason; /* Or NULL. */
  const Trace *trace;
  SearchPlan plan; /* The search that found the trace. */
} PropertyReport;

typedef struct {
  SearchPlan plan;
  SearchResult result; /* It has a layout. */
} SearchReport;

typedef struct {
  const Protocol *protocol;
  Size size;
  LIST(PropertyReport) properties;
  LIST(SearchReport) searches;
  Strings notes;
  const Coverage *coverage; /* Or NULL. */
} Report;

/* The worst of the properties'; skipped if all were, "protocol" aside. */
Verdict report_verdict(const Report *report);
PropertyReport *find_property(const Report *report, const char *name);
/* The violated property with the shortest trace, or NULL. */
const PropertyReport *shortest_violation(const Report *report);
