/* The result of a check, as text and as JSON. */
#pragma once

#include "engine/search.h"
#include "properties/plan.h"
#include "report/coverage.h"
#include "report/trace.h"

#include <jansson.h>

typedef enum { VERDICT_HOLDS, VERDICT_VIOLATED, VERDICT_INCOMPLETE, VERDICT_SKIPPED } Verdict;

typedef struct {
  const char *name;
  Verdict verdict;
  const char *reason; /* Or NULL. */
  const Trace *trace;
  SearchPlan plan; /* The search that found the trace. */
} PropertyReport;

typedef struct {
  SearchPlan plan;
  const Model *model; /* As searched. */
  SearchResult result;
  double compile_seconds;
  int state_bits;
} SearchReport;

typedef struct {
  const Protocol *protocol;
  Size size;
  LIST(PropertyReport) properties;
  LIST(SearchReport) searches;
  Strings notes;
  const Coverage *coverage; /* Or NULL. */
} Report;

const char *verdict_name(Verdict verdict);
/* The worst of the properties'; skipped if all were, "protocol" aside. */
Verdict report_verdict(const Report *report);
ExitStatus verdict_status(Verdict verdict);
PropertyReport *find_property(const Report *report, const char *name);

/* Whether standard output is a terminal that wants colour. */
bool wants_colour(void);
/* `quiet` leaves out all but the verdicts. */
const char *report_text(const Report *report, bool quiet, bool colour);

/* These return new references, and end the program if memory runs out. */
json_t *report_json(const Report *report);
json_t *size_json(const Protocol *protocol, const Size *size);
json_t *steps_json(const Trace *trace);
json_t *strings_json(const Strings *strings);
/* Each takes over the reference that it is given. */
json_t *checked_json(json_t *json);
void set_json(json_t *object, const char *key, json_t *value);
void append_json(json_t *array, json_t *value);
const char *json_as_text(json_t *json);
