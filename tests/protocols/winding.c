// Control flow that a printed table must follow: a loop, an early return, and a state that changes
// during an await. It is never searched.
#include "protocheck.h"

OPERATIONS(Load | Store);
CACHE(l1, I, V, M);
HOME(home, Idle);
PER_LINE(l1, line, value data; COUNTER(2) tries;);
MESSAGES(Get, Data, Nack, Inv);
PER_MESSAGE(msg, bool write;);

static void ask(message request, bool loudly) {
  if (loudly) line.tries = 0;
  while (line.tries < 2) {
    send(home, request, .write = event == Store || loudly);
    AWAIT(Data | Nack)
      ;
    if (line.tries == 1) return;
    line.tries++;
  }
}

CONTROLLER(l1) {
  ON(I, Load) {
    ask(Get, in(V | M));
    perform(line.data);
    next(V);
  }
  ON(V, Store) {
    if (state == V) send(home, Get, .write = true);
    AWAIT(Data)
      ;
    if (state == M) line.tries = 0;
    if (state == I) line.tries = 2 - (1 - line.tries);
    perform(line.data);
    next(M);
  }
  ON(ALWAYS(V), Inv) { next(I); }
}

CONTROLLER(home) {
  ON(Idle, Get) {
    if (msg.write)
      send(sender, Data);
    else
      send(sender, Nack);
    send(everyone, Inv);
  }
}
