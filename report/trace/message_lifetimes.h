/* What becomes of each message of a trace. */
#pragma once

#include "verify/trace/trace.h"

typedef struct {
  const TraceMessage *message;
  bool *stalled;     /* For each step: after it, the message is in flight and cannot be taken. */
  int first_stalled; /* The first such step, or -1. */
} Lifetime;

typedef LIST(Lifetime) Lifetimes;

/* In the order of sending. */
Lifetimes message_lifetimes(const Trace *trace);
bool in_flight_after(const TraceMessage *message, int step);
