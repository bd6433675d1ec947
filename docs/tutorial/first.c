#include "protocheck.h"

CLAIMS(swmr, data_value, deadlock);
OPERATIONS(Load | Store);

CACHE(l1, I, M);
RIGHTS(l1, M, Read | Write);
PER_LINE(l1, line, value data;);

HOME(home, Ready);

MESSAGES(Get, Data);
PER_MESSAGE(msg, value data;);

CONTROLLER(l1) {
  ON(I, Load | Store) {
    send(home, Get);
    AWAIT(Data) { line.data = msg.data; }
    next(M);
    perform(line.data);
  }
  ON(M, Load | Store) { perform(line.data); }
}

CONTROLLER(home) {
  ON(Ready, Get) { send(requester, Data, .data = memory); }
}
