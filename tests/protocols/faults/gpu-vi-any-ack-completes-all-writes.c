// One bit for the whole L1 says that writes are incomplete, and any Ack clears it.
// Harm: T0 stores x=1 and y=1. The write of x is delayed, y's Ack arrives, and T0 releases f=1. T1,
// on another cache, acquires f=1 and loads x=0.
#include "gpu-vi.c"

PER_CONTROLLER(l1, writes, bool outstanding;);

static void REPLACED(write_through)(void) {
  send(l2, WriteThrough, .data = line.data);
  writes.outstanding = true;
  retire();
  AWAIT(Ack)
    ;
  writes.outstanding = false;
}

static void REPLACED(await_completions)(void) { WAIT_UNTIL(!writes.outstanding); }
