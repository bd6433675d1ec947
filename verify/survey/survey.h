/* Takes the results of probes into a report: what they covered, and what a failure means. The
   default check and the hunt share it, and differ in the probes that they add. */
#pragma once

#include "verify/check/result.h"
#include "verify/survey/draws.h"
#include "verify/survey/queue.h"

/* Either may be NULL. */
typedef struct {
  void (*progress)(const char *line); /* Now and then, and with NULL at the end. */
  void (*announce)(const char *line); /* A failure, as soon as it is certain. */
} Observer;

typedef struct {
  const Job *job;
  Dimensions dimensions;
  ProbeQueue queue;
  Draws draws;
  Observer observer;
  Report *report;
  bool *has_finding; /* By dimension. Its other values are then left alone. */
  Strings gaps;      /* What the probes leave unchecked. */
  int tests, programs;
  bool ended; /* By a violation, or because the run must stop. */
} Survey;

Survey *open_survey(const Job *job, const SearchSettings *settings, Report *report,
                    Observer observer, uint64_t seed);
/* Adds the probe, unless it would only meet a finding again. */
void ask_for(Survey *survey, Probe probe);
/* Waits for the oldest probe and takes its result; NULL if there is none, or the survey has ended.
   `deadline` is as for next_sounding. */
const Sounding *take_next(Survey *survey, Probe *probe, double deadline);
/* Notes that these properties were decided at a point, for every state or else for a sample. */
void note_reach(const Survey *survey, const Strings *properties, Point point, bool is_whole);
/* The property's entry in the report, which gains it if it is new. */
PropertyReport *property_entry(const Survey *survey, const char *name);
void close_survey(Survey *survey);
