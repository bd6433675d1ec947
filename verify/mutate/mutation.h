/* Makes small faults one at a time, and finds out which of them the checks catch. */
#pragma once

#include "verify/mutate/workers.h"

typedef struct {
  MutationSuite suite;
  Faults faults;
  LIST(int) numbers; /* As --list gives them. */
  Finding unchanged; /* The protocol without faults must survive, or no mutant is checked. */
  const Finding *findings;
  int fates[FATES];
} Mutation;

/* With every fault unchecked. `chosen` has an entry for each number, and those start at 1. */
Mutation new_mutation(const Job *job, const Faults *all, const bool *chosen);
/* The suite needs its settings and its subject first. See prepare_suite and check_mutants. */
void run_mutation(Mutation *mutation, const Strings *test_paths, bool with_litmus,
                  MutationProgress *progress);
/* What does not compile is no protocol, so it counts neither way. */
int valid_faults(const Mutation *mutation);
ExitStatus mutation_status(const Mutation *mutation, int least_percent);
