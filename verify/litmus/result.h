/* What a litmus test showed, on a protocol or on a reference model. */
#pragma once

#include "litmus/run/trial.h"
#include "verify/trace/trace.h"
#include "verify/verdict.h"

typedef struct {
  const char *path;
  const LitmusTest *test; /* NULL if it could not be read. */
  Verdict verdict;
  const char *reason; /* For every verdict but "holds". */
  bool explored;      /* The outcomes mean something, though they may be too few. */
  Outcomes outcomes;
  Outcomes forbidden; /* Those that the protocol's memory model does not allow. */
  Execution race;
  Ending ending;      /* On a protocol it is the model's, unless no execution ends there at all. */
  Execution unending; /* On a reference model: the way to a point that leads to no outcome. */
  const char *bound;  /* What the search left out, or NULL. */
  bool lacks_kind;    /* A kinds file was given, and does not name it. */
  bool over_budget;   /* It is incomplete only for want of states. */
  bool is_generated;  /* No file has its text. */
  uint64_t states;
  double seconds;

  /* What shows a violation, or else decides the condition, if anything is to be shown. On a
     protocol that is a trace of a trial, with where its threads ran; */
  const Trace *trace;
  const Trial *trial;
  const char *placement;
  /* on a reference model, an execution and its outcome. */
  Execution execution;
  const Datum *execution_outcome;
} LitmusResult;

/* Takes the results of a run one by one, since the memory of each is soon released. */
typedef struct {
  void (*take)(void *context, const LitmusResult *result);
  void *context;
  int counts[VERDICT_COUNT];
  int bounded, unjudged, strengthened, unending, kindless; /* Of those that hold. */
  const char *search_gap; /* What even a search with no bound leaves out, or NULL. */
} LitmusResults;
