/* The searches at fixed sizes that go with a proof for any number of caches. They find the real
   counterexamples, and how much room the channels need. */
#pragma once

#include "verify/check/result.h"
#include "verify/job.h"

typedef LIST(Size) Sizes;

/* The fixed sizes with so many caches that the job's size stands for. */
Sizes sizes_with(const Job *job, int caches);

typedef struct {
  Job job; /* Its size is any, and gains the capacity that a search needed. */
  const SearchSettings *settings;
  void (*progress)(const char *line);
  Report *report;
  int searched;  /* The most caches so far. */
  int completed; /* Up to this many, every search came to its end. */
  bool violated;
  bool has_model;
  bool lacks_memory;  /* A search did, so one at a larger size would too. */
  Diagnostics errors; /* Of the last size that has no model. */
} SizeSweep;

/* Both stop at the first violation. The second goes on from where the first ended, as far as its
   budgets reach, and tries `suspect` caches in any case. */
void search_small_sizes(SizeSweep *sweep);
void search_larger_sizes(SizeSweep *sweep, const Strings *properties, int suspect);
/* Finds the faults that need more threads, or a litmus test. Only a violation counts, and
   the rest of what it has to say becomes warnings. */
void run_default_check(SizeSweep *sweep);
