// A PutS that meets a block with one sharer is taken to come from that sharer.
// Harm: A's PutS of x is delayed. The L2 evicts x, which invalidates A, and B loads x=0. The PutS
// then removes B. A stores x=1 with no invalidation, and B still hits on x=0.
#include "msi.c"

CONTROLLER(l2) {
  REPLACE(S, PutS) {
    if (size(block.sharers) == 1)
      block.sharers = nobody;
    else
      block.sharers &= ~sender;
    send(sender, PutAck);
  }
}
