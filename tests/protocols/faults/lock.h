// A correct base: one copy at a time, given back at once.
#include "protocheck.h"
CLAIMS(swmr, data_value, deadlock);
OPERATIONS(Load | Store);
CACHE(l1, I, M);
HOME(home, Free, Lent);
RIGHTS(l1, M, Read | Write | Own);
PER_LINE(l1, line, value data;);
MESSAGES(Get, Data, Back, Ack);
PER_MESSAGE(msg, value data;);
static void give_back(void) {
  send(home, Back, .data = line.data);
  next(I);
  AWAIT(Ack)
    ;
}
CONTROLLER(l1) {
  ON(I, Load | Store) {
    send(home, Get);
    AWAIT(Data) { line.data = msg.data; }
    next(M);
    perform(line.data);
    give_back();
  }
}
