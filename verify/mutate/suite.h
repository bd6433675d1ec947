/* The checks that each mutant faces, cheapest first. */
#pragma once

#include "verify/job.h"
#include "verify/litmus/runner.h"
#include "verify/mutate/faults.h"

typedef enum {
  FATE_UNCHECKED,
  FATE_CAUGHT,
  FATE_SURVIVED,
  FATE_INCOMPLETE,
  FATE_INVALID,
  FATES
} Fate;

/* Holds no pointer, since it comes from another process. */
typedef struct {
  Fate fate;
  char reason[240]; /* What caught it, cut the search short, or is wrong with its source. */
} Finding;

/* One search, or all the litmus tests. */
typedef struct {
  bool is_litmus;
  Size size;
  SearchPlan plan;
  uint64_t states; /* Without a fault. */
} MutantCheck;

typedef struct {
  Job job;
  SearchSettings settings;
  LitmusSubject subject;
  LIST(MutantCheck) checks; /* Fewest states first. */
  LIST(const LitmusTest *) tests;
} MutationSuite;

/* Chooses the checks, and runs them on the protocol as it is. The fate is FATE_SURVIVED if it
   passes. With no `test_paths`, it takes the small bundled tests. */
Finding prepare_suite(MutationSuite *suite, const Strings *test_paths, bool with_litmus);
Strings check_descriptions(const MutationSuite *suite);
Finding check_mutant(const MutationSuite *suite, const Fault *fault);
Finding finding_of(Fate fate, const char *reason);
