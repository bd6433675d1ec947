// A store may hit on a line whose write-back is in flight, and the Ack then marks the line clean.
// Harm: T0 stores x=1 and releases f, which flushes x. Its sibling T1 loads x=1 before that flush,
// stores x=2 before the Ack, and releases g=1. T2, on another cache, acquires g=1 and loads x=1.
#include "rcc.c"

CONTROLLER(l1) {
  ON(AWAITING(V, Ack), Store) { write_dirty(); }
}
