// An L1 answers a recall that crosses an eviction from one victim register, shared by all lines.
// Harm: T0 stores x=1 and y=2; x and then y are evicted, and both WriteBacks are delayed. T1's load
// of x recalls it and gets 2, which nobody stored to x. The true WriteBack is then dropped.
#include "rcc-o.c"

PER_CONTROLLER(l1, victim, value data;);

static void REPLACED(evict_owned)(void) {
  victim.data = line.data;
  send(l2, WriteBack, .data = line.data, .owned = true);
  next(I);
  AWAIT(Ack)
    ;
}

CONTROLLER(l1) {
  REPLACE(AWAITING(I, Ack), ReqWriteBack) { send(l2, Data, .data = victim.data); }
}
