// An upgrade that lost its copy on the way still believes its old data, and drops the granted line.
#include "german.c"
CONTROLLER(node) {
  REPLACE(I | S, Store) {
    bool had = state == S;
    send(home, ReqE);
    AWAIT(GntE) {
      if (!had) line.data = msg.data;
    }
    next(E);
    perform(line.data);
  }
  REPLACE(ALWAYS(S | E), Inv) {
    send(home, InvAck, .data = line.data);
    next(I);
  }
}
