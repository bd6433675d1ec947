/* A generated program, as one list of the steps of all threads, from which any can be dropped. */
#pragma once

#include "gen/dsl/protocol.h"
#include "litmus/read/test.h"

enum { MOST_SKETCHED_THREADS = 5 };

/* What a thread does if a step does not give the value that it awaits. */
typedef enum {
  GOES_ON,
  QUITS,
  RETRIES, /* A store-conditional does so from a load-linked of its own. */
} Otherwise;

typedef struct {
  int thread, location;
  Action action;
  SyncScope scope;
  int written, awaited; /* A read-modify-write that awaits a value is a compare-and-swap. */
  Otherwise otherwise;
  bool is_observed; /* What it gives is part of the outcome. */
  bool shares_row;  /* With the step before, so that the two race. */
} SketchStep;

typedef struct {
  const Controller *kind;
  int threads, gpu;
} SketchCache;

typedef struct {
  const SketchCache *caches;
  int threads, cache_of[MOST_SKETCHED_THREADS];
  uint32_t locations, finals; /* Those that it declares, and whose last values are observed. */
  LIST(SketchStep) steps;     /* In the order of the table's rows. */
} Sketch;

/* The steps that a thread has. */
int steps_of(const Sketch *sketch, int thread);
/* Whether a store-conditional may follow a link to another location. */
bool strays_from_link(const Sketch *sketch);
/* In LISA. The threads that have steps are numbered in order. */
const char *sketch_text(const Sketch *sketch, const char *name);
