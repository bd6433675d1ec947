// It deadlocks. The home has one tracker, and stalls Back while that is in use; a cache confirms
// a grant only after its write-backs are through.
#include "protocheck.h"
CLAIMS(swmr, data_value, deadlock);
MEMORY_MODEL(sc);
OPERATIONS(Load | Store);
CACHE(l1, I, M);
RIGHTS(l1, M, Read | Write | Own);
PER_LINE(l1, line, value data;);
HOME(l2, Free, Lent);
PER_LINE(l2, e, cache holder;);
MESSAGES(Want, Give, Got, Poke, PokeData, Back, BackAck);
PER_MESSAGE(msg, value data;);
PER_CONTROLLER(l1, wb, COUNTER(addrs) n;);
CONTROLLER(l1) {
  ON(I, Load | Store) {
    send(l2, Want);
    AWAIT(Give) { line.data = msg.data; }
    WAIT_UNTIL(wb.n == 0);
    send(l2, Got);
    next(M);
    perform(line.data);
  }
  ON(M, Load | Store) { perform(line.data); }
  ON(M, Evict) {
    wb.n++;
    send(l2, Back, .data = line.data);
    next(I);
    AWAIT(BackAck) {}
    wb.n--;
  }
  ON(M | AWAITING(I, BackAck), Poke) {
    send(l2, PokeData, .data = line.data);
    next(I);
  }
}
PER_CONTROLLER(l2, trk, bool granting;);
CONTROLLER(l2) {
  ON(Free | Lent, Want) {
    if (SOME(other_lines, busy)) stall();
    if (state == Lent) {
      send(e.holder, Poke);
      AWAIT(PokeData) { memory = msg.data; }
    }
    send(requester, Give, .data = memory);
    e.holder = requester;
    next(Lent);
    trk.granting = true;
    AWAIT(Got) {}
    trk.granting = false;
  }
  ON(Free | Lent, Back) {
    if (trk.granting) stall();
    if (sender == e.holder) {
      memory = msg.data;
      e.holder = nobody;
      next(Free);
    }
    send(sender, BackAck);
  }
}
