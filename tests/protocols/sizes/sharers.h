// Readers share a line, and a store invalidates them. The including file gives `forgets()`: whether
// the home leaves a new reader out of its sharers.
#include "protocheck.h"

PARAMETER(mended, 0, 0, 1, "1 removes the fault");
OPERATIONS(Load | Store);
CACHE(l1, I, S);
HOME(home, Idle);
RIGHTS(l1, S, Read);
PER_LINE(l1, line, value data;);
PER_LINE(home, entry, cache_set sharers;);
MESSAGES(Get, Data, Put, Done, Inv, Ack);
PER_MESSAGE(msg, value data;);
ORDERED(down, 2, Data | Inv);

static bool forgets(void);

CONTROLLER(l1) {
  ON(I, Load) {
    send(home, Get);
    AWAIT(Data) { line.data = msg.data; }
    perform(line.data);
    next(S);
  }
  ON(S, Load) { perform(line.data); }
  ON(ANY, Store) {
    send(home, Put);
    AWAIT(Done)
      ;
  }
  ON(ALWAYS(ANY), Inv) {
    send(home, Ack);
    next(I);
  }
}

CONTROLLER(home) {
  ON(Idle, Get) {
    send(sender, Data, .data = memory);
    if (!forgets()) entry.sharers |= sender;
  }
  ON(Idle, Put) {
    send(entry.sharers, Inv);
    while (entry.sharers != nobody) {
      AWAIT(Ack) { entry.sharers &= ~sender; }
    }
    perform_for(requester, memory);
    send(requester, Done);
  }
}
