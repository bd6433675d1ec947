/* What becomes of each message of a trace. */
#pragma once

#include "verify/trace/trace.h"

typedef struct {
  const TraceMessage *message;
  /* It is stalled while it is in flight and cannot be taken. These steps begin and end that, in
   * turn. */
  LIST(int) stalls;
  bool is_stalled; /* At the end. */
} Lifetime;

typedef LIST(Lifetime) Lifetimes;

/* In the order of sending. */
Lifetimes message_lifetimes(const Trace *trace);
bool in_flight_after(const TraceMessage *message, int step);
