/* Proves as many of a plan's properties for any number of caches as it can. A property that is not
   covered, or that the invariant fails, is set aside, and the others are tried without it. */
#pragma once

#include "verify/check/result.h"
#include "verify/job.h"

typedef struct {
  const char *property;
  Strings explanation; /* Its first line is the reason. */
} Unproved;

typedef struct {
  bool is_proved; /* Then "protocol" holds for the plan's programs, with the proof's properties. */
  ViewProof proof;
  LIST(Unproved) unproved;
  int suspect; /* The number of caches in a state that failed, or 0. */
} PlanOutcome;

/* An outcome for each plan. It makes up to `jobs` proofs at a time. */
PlanOutcome *prove_plans(const Job *job, const SearchPlans *plans, const SearchSettings *settings,
                         void (*progress)(const char *line));
