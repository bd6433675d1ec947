// The L2 may write back and evict a dirty block under lease, and forgets the lease with it.
// Harm: T1 stores x=1, leases it, and releases g. The L2 evicts x. T0 acquires g, stores x=2, gets
// no GWCT, and releases f=1 at once. T1 acquires f=1 and hits on x=1, with no race.
#include "tc-weak.c"

CONTROLLER(l2) {
  REPLACE(P | S, Evict) {
    if (!block.dirty) stall();
    memory = block.data;
    block.dirty = false;
    block.ts = 0;
    next(I);
  }
}
