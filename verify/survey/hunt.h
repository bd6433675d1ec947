/* Random runs and random programs, until one fails or the time is up. */
#pragma once

#include "verify/survey/survey.h"

typedef struct {
  uint64_t seed;
  double seconds;
  bool draws_sizes;   /* Or else it keeps to the job's. */
  bool runs_programs; /* If the protocol has a memory model. */
} HuntRequest;

/* The report has no property but one that is violated, or "protocol" if a signal ended the hunt. */
Report hunt(const Job *job, HuntRequest request, const SearchSettings *settings, Observer observer);
