// Each ack overwrites the thread's stall time, where it should keep the largest.
// Harm: T1 leases x=0 and releases g. T0 acquires g, stores x=1 (GWCT 2), stores the unleased y
// (GWCT 0), and releases f=1 at once. T1 acquires f=1 and hits on x=0, with no race.
#include "tc-weak.c"

static void REPLACED(await_ack)(void) {
  AWAIT(WriteAck) {
    if (state == V) line.data = msg.data;
    thread.stall_time = ack.gwct;
  }
}
