// Tardis (Yu and Devadas), which is SC. A load may hit a lease on an old value, since leases are in
// logical time. Timestamps grow without bound, so only litmus tests can run on it.
#include "protocheck.h"
CLAIMS(single_owner, deadlock);
MEMORY_MODEL(sc);
OPERATIONS(Load | Store);
PARAMETER(top, 40, 1, 200, "largest timestamp");
PARAMETER(bug, 0, 0, 1, "1: a store does not jump past rts");
CACHE(l1, I, S, M);
RIGHTS(l1, S, Read);
RIGHTS(l1, M, Read | Write | Own);
PER_LINE(l1, l, value data; COUNTER(top) wts; COUNTER(top) rts;);
PER_CONTROLLER(l1, core, COUNTER(top) pts;);
HOME(tm, Sh, Ex);
PER_LINE(tm, b, COUNTER(top) wts; COUNTER(top) rts; cache owner;);
MESSAGES(ShReq, ExReq, Rep, Flush, FlushRep);
ORDERED(down, 2 * addrs, Rep | Flush);
PER_MESSAGE(m, value data; COUNTER(top) wts; COUNTER(top) rts; COUNTER(top) pts;);
static void fill(void) {
  AWAIT(Rep) {
    l.data = m.data;
    l.wts = m.wts;
    l.rts = m.rts;
  }
}
CONTROLLER(l1) {
  ON(ANY, Load) {
    if (state == I || (state == S && core.pts > l.rts)) {
      send(tm, ShReq, .pts = core.pts);
      fill();
      next(S);
    }
    core.pts = max(core.pts, l.wts);
    if (state == M) l.rts = max(l.rts, core.pts);
    perform(l.data);
  }
  ON(ANY, Store) {
    if (state != M) {
      send(tm, ExReq);
      fill();
      next(M);
    }
    core.pts = max(core.pts, bug == 1 ? l.wts : l.rts + 1);
    l.wts = core.pts;
    l.rts = core.pts;
    perform(l.data);
  }
  ON(S, Evict) { next(I); }
  ON(M, Evict) { stall(); }
  ON(M, Flush) {
    send(tm, FlushRep, .data = l.data, .wts = l.wts, .rts = l.rts);
    next(S);
  }
}
static void recall(void) {
  if (state == Sh) return;
  send(b.owner, Flush);
  AWAIT(FlushRep) {
    memory = m.data;
    b.wts = m.wts;
    b.rts = m.rts;
  }
  b.owner = nobody;
  next(Sh);
}
CONTROLLER(tm) {
  ON(ANY, ShReq) {
    COUNTER(top) pts = m.pts;
    recall();
    b.rts = max(b.rts, max(b.wts, pts) + 1);
    send(requester, Rep, .data = memory, .wts = b.wts, .rts = b.rts);
  }
  ON(ANY, ExReq) {
    recall();
    send(requester, Rep, .data = memory, .wts = b.wts, .rts = b.rts);
    b.owner = requester;
    next(Ex);
  }
}
