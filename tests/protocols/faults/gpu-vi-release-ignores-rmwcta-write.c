// The write-through of an RmwCta is not counted as incomplete, since its scope is only the CTA.
// Harm: T0's RmwCta writes x=1, and its WriteThrough is delayed. T0 releases f=1 without waiting.
// T1, on another cache, acquires f=1 and loads x=0, with no race.
#include "gpu-vi.c"

CONTROLLER(l1) {
  REPLACE(I | V, RmwCta) {
    if (state == I) fill();
    perform(line.data);
    send(l2, WriteThrough, .data = line.data);
    retire();
    AWAIT(Ack)
      ;
  }
}
