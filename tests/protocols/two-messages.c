// The least of protocols, for the compatibility tests. Stored files hold this text: do not edit it.
#include "protocheck.h"

CLAIMS(deadlock);
MEMORY_MODEL(sc);
OPERATIONS(Load | Store);
PARAMETER(spare, 1, 1, 2, "unused");
CACHE(l1, I);
HOME(home, Idle);
PER_LINE(l1, line, bool used;);
MESSAGES(Get, Done);

CONTROLLER(l1) {
  ON(I, Load | Store) {
    send(home, Get);
    AWAIT(Done) { line.used = true; }
  }
}

CONTROLLER(home) {
  ON(Idle, Get) {
    perform_for(sender, memory);
    send(sender, Done);
  }
}
