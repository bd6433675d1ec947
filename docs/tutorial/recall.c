#include "first.c"

PER_LINE(home, entry, cache holder;);
MESSAGES(Recall);

CONTROLLER(l1) {
  ON(M, Recall) {
    send(home, Data, .data = line.data);
    next(I);
  }
}

CONTROLLER(home) {
  REPLACE(Ready, Get) {
    if (entry.holder != nobody) {
      send(entry.holder, Recall);
      AWAIT(Data) { memory = msg.data; }
    }
    send(requester, Data, .data = memory);
    entry.holder = requester;
  }
}
