// A read of a block that is already shared gets its lease, but the L2 does not record it.
// Harm: A and B lease x for 1 tick, then C for 2. After a tick the block expires and A's store
// x=1 is performed and completes, while C still hits on x=0.
#include "tc.c"

CONTROLLER(l2) {
  REPLACE(S, GetV) {
    perform_for(requester, block.data);
    send(requester, Data, .data = block.data, .t = msg.t);
  }
}
