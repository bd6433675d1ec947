/* Heterogeneous races, as defined by Hower et al., "Sequential Consistency for
   Heterogeneous-Race-Free", section 3.4, over a sequentially consistent execution.

   The search picks any one access to watch, and the monitor tracks what that access happens
   before. Unlike vector clocks, this has finitely many states, so spin loops end. */
#pragma once

#include "litmus/models/history.h"

typedef struct {
  int thread; /* -1 until an access is watched. */
  int location, scope, writes;
  /* For each scope of the watched thread, since happens-before is closed only within one: the
     threads that come after the access, and the locations whose next acquire will. */
  uint64_t threads[SCOPE_COUNT], locations[SCOPE_COUNT];
} RaceMonitor;

void race_watch(RaceMonitor *monitor, MemoryAccess access);
/* Follows an access, and tells whether it races with the watched one. */
bool race_observe(RaceMonitor *monitor, const LitmusTest *test, MemoryAccess access);
/* A barrier orders its threads, given as a mask, within the scope of their CTA. */
void race_barrier(RaceMonitor *monitor, uint32_t threads);
void race_transfer(RaceMonitor *monitor, Packer *packer);
