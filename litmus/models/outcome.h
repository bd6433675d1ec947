/* Sets of final states, and what a test's condition makes of them. */
#pragma once

#include "litmus/read/test.h"

/* Each outcome has a datum for each of LitmusTest.observed. The list is sorted and has no repeats.
 */
typedef LIST(const Datum *) Outcomes;

/* The position of an outcome, or -1. */
int outcome_position(const LitmusTest *test, const Outcomes *outcomes, const Datum *outcome);
/* Adds a copy, and tells whether it was new. */
bool outcome_add(const LitmusTest *test, Outcomes *outcomes, const Datum *outcome);
/* Whether it passes the filter and shows a `~exists` or `forall` condition to be false. */
bool outcome_refutes(const LitmusTest *test, const Datum *outcome);
/* Whether it passes the filter, and either refutes the condition or satisfies an `exists`. */
bool outcome_decides(const LitmusTest *test, const Datum *outcome);
/* As herd7 prints a state: "0:r1=0; [x]=2;". */
const char *outcome_text(const LitmusTest *test, const Datum *outcome);

typedef enum {
  ENDING_ALWAYS,   /* Every execution can go on to an outcome. */
  ENDING_ENDLESS,  /* Some reach a point from which threads can only spin. */
  ENDING_DEADLOCK, /* In some, all threads that have not ended wait at barriers. */
} Ending;

typedef struct {
  Strings states;         /* Those that pass the filter, as herd7 prints and sorts them. */
  int positive, negative; /* How many of them satisfy the proposition, and how many do not. */
  const char *word;       /* Never, Sometimes or Always. */
  bool condition_holds;   /* With its quantifier. */
} Observation;

Observation observe_outcomes(const LitmusTest *test, const Outcomes *outcomes, Ending ending);
