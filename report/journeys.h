/* What becomes of each message of a trace. */
#pragma once

#include "report/trace.h"

typedef struct {
  const TraceMessage *message;
  bool *stalled;     /* For each step: after it, the message is in flight and cannot be taken. */
  int first_stalled; /* The first such step, or -1. */
} Journey;

typedef LIST(Journey) Journeys;

/* In the order of sending. */
Journeys trace_journeys(const Trace *trace);
bool in_flight_after(const TraceMessage *message, int step);
