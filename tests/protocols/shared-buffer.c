// Right at every size, but a proof cannot count the requests in the home's buffer.
#include "protocheck.h"
CLAIMS(deadlock);
OPERATIONS(Load);
CACHE(c, I, V);
HOME(h, Idle);
MESSAGES(Get, Ok, Inv, Ack);
NETWORK(up, Unordered, 8, Get);
CONTROLLER(c) {
  ON(I, Load) {
    send(h, Get);
    AWAIT(Ok)
      ;
    perform(memory);
    next(V);
  }
  ON(V, Load) { perform(memory); }
}
CONTROLLER(h) {
  ON(Idle, Get) { send(sender, Ok); }
}
