/* Results of litmus tests, as text in herd7's format and as JSON. */
#pragma once

#include "litmus/reference.h"

#include <jansson.h>

typedef enum {
  LITMUS_SKIPPED,
  LITMUS_HOLDS,
  LITMUS_INCOMPLETE,
  LITMUS_ERROR,
  LITMUS_VIOLATED,
  LITMUS_VERDICTS,
} LitmusVerdict;

typedef struct {
  const char *path;
  const LitmusTest *test; /* NULL if it could not be read. */
  LitmusVerdict verdict;
  const char *reason; /* For every verdict but LITMUS_HOLDS. */
  bool explored;      /* The outcomes mean something, though they may be too few. */
  Outcomes outcomes;
  Outcomes forbidden; /* Those that the protocol's memory model does not allow. */
  Execution race;
  const char *bound; /* What the search left out, or NULL. */
  /* What shows a violation, or else decides the condition; NULL if nothing is to be shown. */
  const char *trace_text;
  json_t *trace;
  uint64_t states;
  double seconds;
} LitmusResult;

typedef struct {
  const char *protocol, *model; /* Either may be NULL. */
  bool as_json, quiet, summarise;
  json_t *tests; /* All that is kept of each result, so that the arena can be released. */
  int counts[LITMUS_VERDICTS];
} LitmusReport;

/* Sets a result's trace to a reference model's execution that ends in an outcome. */
void show_execution(LitmusResult *result, const Execution *execution, const Datum *outcome);
/* Prints or keeps a result, and takes over its trace. */
void report_litmus_result(LitmusReport *report, const LitmusResult *result);
/* `extra`, which may be NULL, is an object of further fields for the JSON report. */
ExitStatus finish_litmus_report(LitmusReport *report, json_t *extra);
