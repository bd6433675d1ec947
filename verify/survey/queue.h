/* Probes run side by side, each in a worker of its own, and are handed back in the order in which
   they were added. What is added next may depend on those, and yet not on the number of workers. */
#pragma once

#include "verify/survey/probe.h"

#include <sys/types.h>

typedef struct {
  Probe probe;
  pid_t worker;       /* 0 before it starts and after it has ended. */
  Sounding *sounding; /* Shared with the worker; NULL before it starts. */
} QueuedProbe;

typedef struct {
  const Dimensions *dimensions;
  SearchSettings settings; /* With no checkpoint and no ranks. */
  size_t sounding_bytes;
  LIST(QueuedProbe) probes;
  int handed_back, started;
} ProbeQueue;

ProbeQueue new_queue(const Dimensions *dimensions, const SearchSettings *settings);
void add_probe(ProbeQueue *queue, Probe probe);
/* Waits for the oldest probe, and returns its sounding. NULL if there is none, or once the clock of
   now_seconds has passed the deadline, unless that is 0. */
const Sounding *next_sounding(ProbeQueue *queue, Probe *probe, double deadline);
/* Ends those that still run, and forgets those that wait. */
void clear_queue(ProbeQueue *queue);
