// The home lends the line to one cache at a time, except to its fourth customer.
// property: swmr
// any: --caches any
// holds: --caches 3
// violated: --caches 4
// proved: --mended 1
#include "protocheck.h"

PARAMETER(mended, 0, 0, 1, "1 removes the fault");
OPERATIONS(Load | Store);
CACHE(l1, I, M);
HOME(home, Idle);
RIGHTS(l1, M, Read | Write | Own);
PER_LINE(l1, line, value data;);
PER_LINE(home, entry, cache holder; cache_set customers;);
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
  ON(Idle, Get) {
    entry.customers |= requester;
    if (entry.holder != nobody && (mended == 1 || size(entry.customers) < 4)) {
      send(entry.holder, Recall);
      AWAIT(Data) { memory = msg.data; }
    }
    send(requester, Data, .data = memory);
    entry.holder = requester;
  }
}
