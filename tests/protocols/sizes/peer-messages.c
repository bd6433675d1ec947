// A newcomer is greeted by the one before it, who passes on its rank. A rank has room for three.
// property: protocol
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "protocheck.h"

OPERATIONS(Load);
CACHE(l1, Out, In);
HOME(home, Open);
PER_LINE(l1, line, COUNTER(3) rank;);
PER_LINE(home, entry, cache last;);
MESSAGES(Join, Greet, Welcome);
PER_MESSAGE(msg, cache who; COUNTER(4) rank;);

CONTROLLER(l1) {
  ON(Out, Load) {
    send(home, Join);
    AWAIT(Welcome) { line.rank = msg.rank; }
    perform(memory);
    next(In);
  }
  ON(In, Load) { perform(memory); }
  ON(In, Greet) { send(msg.who, Welcome, .rank = line.rank + 1); }
}

CONTROLLER(home) {
  ON(Open, Join) {
    if (entry.last == nobody)
      send(sender, Welcome, .rank = 0);
    else
      send(entry.last, Greet, .who = sender);
    entry.last = sender;
  }
}
