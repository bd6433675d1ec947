/* The litmus tests by which the default check judges a protocol's memory model. */
#pragma once

#include "verify/job.h"
#include "verify/litmus/runner.h"

typedef struct {
  int run, bounded;
  uint64_t states;
  double seconds;
  Mask unjudged; /* The operations that the protocol offers, and no judged test has. */
  Strings
      left_out; /* The names of those that were too large for their budget, or for the protocol. */
  /* The first test that is violated, or else was stopped, with what runs it again; or NULL. */
  const LitmusResult *failure;
  const char *command;
} ModelTests;

/* The protocol must have a memory model. */
ModelTests run_model_tests(const Job *job, const SearchSettings *settings);
/* So many random programs, the same for the same seed, at the job's parameters, words and ways. */
ModelTests run_random_programs(const Job *job, uint64_t seed, uint64_t count,
                               const SearchSettings *settings);
