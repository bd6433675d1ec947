// No caching at all, so it is right at every size. The records are for the faults that tests add.
#include "protocheck.h"

CLAIMS(deadlock);
MEMORY_MODEL(sc);
OPERATIONS(Load | Store | Rmw);

CACHE(l1, I);
HOME(home, Idle);
PER_LINE(l1, line, bool written;);
PER_CONTROLLER(l1, port, bool used;);

CONTROLLER(l1) {
  ON(I, Load) { perform(memory); }
  ON(I, Store) { perform(memory); }
  ON(I, Rmw) { perform(memory); }
}
