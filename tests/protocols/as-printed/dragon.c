// Holds: Dragon, an update protocol on an atomic bus (McCreight, "The Dragon Computer System").
#include "protocheck.h"

CLAIMS(single_owner, data_value, deadlock);
MEMORY_MODEL(sc);
OPERATIONS(Load | Store);

CACHE(l1, I, E, Sc, Sm, M);
RIGHTS(l1, Sc, Read);
RIGHTS(l1, Sm, Read | Own);
RIGHTS(l1, E | M, Read | Write | Own);
PER_LINE(l1, line, value data;);
HOME(mem, Ready);

MESSAGES(BusRd, BusUpd, BusWB);
BUS(bus, BusRd | BusUpd | BusWB, bool shared; bool supplied; value data;);
PER_MESSAGE(msg, value data;);

static void fill(void) {
  send(bus, BusRd);
  line.data = bus.data;
  next(bus.shared ? Sc : E);
}

CONTROLLER(l1) {
  ON(ANY, Load) {
    if (state == I) fill();
    perform(line.data);
  }
  ON(ANY, Store) {
    if (state == I) fill();
    perform(line.data);
    if (in(E | M)) {
      next(M);
    } else {
      send(bus, BusUpd, .data = line.data);
      next(bus.shared ? Sm : M);
    }
  }
  ON(E | Sc, Evict) { next(I); }
  ON(Sm | M, Evict) {
    send(bus, BusWB, .data = line.data);
    next(I);
  }

  ON(I, BusRd | BusUpd) {}
  ON(E | Sc, BusRd) {
    bus.shared = true;
    next(Sc);
  }
  ON(Sm | M, BusRd) {
    bus.shared = true;
    bus.supplied = true;
    bus.data = line.data;
    next(Sm);
  }
  ON(Sc | Sm, BusUpd) {
    bus.shared = true;
    line.data = msg.data;
    next(Sc);
  }
  ON(I | Sc, BusWB) {}
}

CONTROLLER(mem) {
  ON(Ready, BusRd) {
    if (!bus.supplied) bus.data = memory;
  }
  ON(Ready, BusUpd) {}
  ON(Ready, BusWB) { memory = msg.data; }
}
