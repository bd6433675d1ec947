// Deadlocks in four steps. One reply stalls for a while, and one for ever.
#include "protocheck.h"

OPERATIONS(Load);
CACHE(l1, I, V);
HOME(home, Idle);
PER_LINE(l1, line, value data;);
MESSAGES(Get, First, Second, Spare);

CONTROLLER(l1) {
  ON(I, Load) {
    send(home, Get);
    AWAIT(First)
      ;
    AWAIT(Second) { next(V); }
    perform(line.data);
  }
  ON(V, Load) { perform(line.data); }
  ON(V, Spare) { stall(); }
}

CONTROLLER(home) {
  ON(Idle, Get) {
    send(sender, First);
    send(sender, Second);
    send(sender, Spare);
  }
}
