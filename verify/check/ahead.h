/* The further checks are independent, and much of each is compiling, which keeps one core busy. So
   workers make them side by side, ahead of the process that reports them in order. A worker passes
   on only a result that needs no explaining; any other check is made again by that process. */
#pragma once

#include "verify/check/model_tests.h"
#include "verify/check/stages.h"

#include <sys/types.h>

typedef struct {
  const Job *job;
  const Stages *stages;
  SearchSettings settings; /* With no checkpoint and no ranks. */
  LIST(pid_t) workers;     /* Each is 0 once it has ended. */
  struct Board *board;
} Ahead;

/* Starts workers on all cores but one, which is for the job's own searches. */
void start_ahead(Ahead *ahead);
/* For when those have ended. */
void use_every_core(Ahead *ahead);
/* Each gives the result of a check, whoever made it. One from a worker has only its figures.
   `filled` is as from filled_channel, and `diagnostics` gets the errors of a stage that has no
   model. */
SearchResult await_stage(Ahead *ahead, int position, const char **filled, Diagnostics *diagnostics);
ModelTests await_model_tests(Ahead *ahead);
void end_ahead(Ahead *ahead);
