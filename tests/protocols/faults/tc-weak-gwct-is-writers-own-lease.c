// The ack of a WriteV to a shared block carries the writer's own lease, and not the longest one.
// Harm: T1 leases x=0 for 2 ticks and releases g. T0, on another cache, acquires g, leases x for 1
// tick, stores x=1, and releases f=1 a tick later. T1 acquires f=1 and hits on x=0, with no race.
#include "tc-weak.c"

CONTROLLER(l2) {
  REPLACE(S, WriteV) {
    if (request.releases) {
      write_at_expiry();
    } else {
      write_block();
      send(requester, WriteAck, .data = block.data, .gwct = msg.t);
    }
  }
}
