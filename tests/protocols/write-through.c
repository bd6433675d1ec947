// The least of protocols, for quick mutants: the home performs every access. Nothing reads `used`.
#include "protocheck.h"

MEMORY_MODEL(sc);
OPERATIONS(Load | Store);
CACHE(l1, I);
INSTANCES(l1, 2, 1);
HOME(home, Idle);
PER_LINE(l1, line, bool used;);
MESSAGES(Get, Done);

static void never_called(void) { line.used = false; }

CONTROLLER(l1) {
  ON(I, Load | Store) {
    send(home, Get);
    AWAIT(Done)
      ;
    // A fault here is harmless.
    line.used = true;
  }
}

CONTROLLER(home) {
  ON(Idle, Get) {
    perform_for(sender, memory);
    send(sender, Done);
  }
}
