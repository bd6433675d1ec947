// Has a state that nothing reaches, a cell that only stalls, and cells that are out of force.
#include "protocheck.h"

OPERATIONS(Load | Store | Fence);
CACHE(l1, I, V, Lost);
HOME(home, Idle);
PER_LINE(l1, line, value data;);
MESSAGES(Get, Data);
EVENTS(Mark);
VOLUNTARY(Probe);

CONTROLLER(l1) {
  ON(I, Load | Store) {
    send(home, Get);
    AWAIT(Data) { next(V); }
    perform(line.data);
  }
  REPLACE(I, Store) { perform(line.data); }
  ON(I, Acquire) { perform(line.data); }
  ON(V | Lost, Load | Store) { perform(line.data); }
  ON(V, Evict) { stall(); }
  ON(Lost, Evict) { next(I); }
  ON(V, Mark) {}
  ON(ALWAYS(I), Probe) {}
  ON(ANY, Fence) {
    FOR_EACH(lines) {
      if (state == V) start(Mark);
    }
  }
}

CONTROLLER(home) {
  ON(Idle, Get) { send(sender, Data); }
}
