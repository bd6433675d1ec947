// An int that counts below zero, with named transient states. Stored files hold this text: do not
// edit it.
#include "protocheck.h"

OPERATIONS(Load);
CACHE(l1, I, Waiting);
HOME(home, Idle);
PER_LINE(l1, line, int owed;);
MESSAGES(Get, Done);

CONTROLLER(l1) {
  ON(I, Load) {
    line.owed--;
    send(home, Get);
    next(Waiting);
  }
  ON(Waiting, Load) { stall(); }
  ON(Waiting, Done) {
    line.owed++;
    perform(memory);
    next(I);
  }
}

CONTROLLER(home) {
  ON(Idle, Get) { send(sender, Done); }
}
