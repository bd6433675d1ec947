// A recall for a GetO skips the flush, as if only readers acquired. But an Rmw sends GetO too.
// Harm: T0 stores x=1 and releases f=1. T1, on another cache, does an Rmw on f that reads 1, and
// loads x=0, since x is still dirty in T0's cache.
#include "lrcc.c"

PER_MESSAGE(reason, bool for_writer;);

CONTROLLER(l1) {
  REPLACE(O, ReqWriteBack) {
    if (!reason.for_writer) flush();
    send(l2, Data, .data = line.data);
    next(V);
  }
}

CONTROLLER(l2) {
  REPLACE(O, GetO) {
    send(directory.owner, ReqWriteBack, .for_writer = true);
    AWAIT(Data) { take_write_back(msg.data); }
    send(requester, Data, .data = block.data);
    directory.owner = requester;
    next(O);
  }
}
