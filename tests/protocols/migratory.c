// The example of docs/dsl.md.
#include "protocheck.h"

PROTOCOL("One copy at a time");
CLAIMS(swmr, data_value, deadlock);
OPERATIONS(Load | Store);

CACHE(l1, I, M);
HOME(home, Free, Lent);
RIGHTS(l1, M, Read | Write | Own);
PER_LINE(l1, line, value data;);
PER_LINE(home, entry, cache holder;);
MESSAGES(Get, Recall, Data);
PER_MESSAGE(msg, value data;);

CONTROLLER(l1) {
  ON(I, Load | Store) {
    send(home, Get);
    AWAIT(Data) { line.data = msg.data; }
    perform(line.data);
    next(M);
  }
  ON(M, Load | Store) { perform(line.data); }
  ON(M, Recall) {
    send(home, Data, .data = line.data);
    next(I);
  }
}

CONTROLLER(home) {
  ON(Free | Lent, Get) {
    if (state == Lent) {
      send(entry.holder, Recall);
      AWAIT(Data) { memory = msg.data; }
    }
    send(requester, Data, .data = memory);
    entry.holder = requester;
    next(Lent);
  }
}
