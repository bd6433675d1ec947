/* Results of litmus tests, as text in herd7's format and as JSON. */
#pragma once

#include "base/json.h"
#include "report/style.h"
#include "verify/litmus/enumeration.h"

typedef struct {
  const LitmusSubject *subject; /* NULL for a reference model alone. */
  const ReferenceModel *model;  /* May be NULL. */
  OutputStyle style;
  bool summarise;
  /* Where the first violation goes, or failing that the first trace; may be NULL. */
  const char *trace_path;
  bool trace_saved, violation_saved;
  json_t *tests; /* All that is kept of each result, so that the arena can be released. */
} LitmusReport;

/* Results that go into the report: each is printed or kept as it comes. */
LitmusResults reported_results(LitmusReport *report);
/* The census is NULL unless the results are those of an enumeration. */
void finish_litmus_report(LitmusReport *report, const LitmusResults *results, const Census *census);
