// A second reader whose lease ends before the first one's changes nothing at the L2, not even P.
// Harm: A leases x for 2 ticks, then B for 1. A's store x=1 matches the timestamp in P and is
// performed at once. B still hits on x=0.
#include "tc.c"

CONTROLLER(l2) {
  REPLACE(P, GetV) {
    bool covered = msg.t < block.ts;
    send_data();
    if (!covered) next(S);
  }
}
