// A queue lock whose holder is the oldest entry. Grant shares a one-slot buffer with Busy, which a
// waiting cache stalls. Busy is sent only to a cache that finds three or more ahead of it.
// property: deadlock
// any: --caches any
// holds: --caches 3
// violated: --caches 4
// proved: --warns 0
#include "protocheck.h"
PARAMETER(warns, 1, 0, 1, "whether the home sends Busy");
CLAIMS(deadlock, livelock);
OPERATIONS(Load);
CACHE(l1, I);
HOME(home, Open);
MESSAGES(Req, Grant, Busy, Rel);
NETWORK(down, Unordered, 1, Grant | Busy);
ORDERED(up, 2, Req | Rel);
LINE_QUEUE(home, waiting, caches, cache who;);
CONTROLLER(l1) {
  ON(I, Load) {
    send(home, Req);
    AWAIT(Grant)
      ;
    perform(memory);
    send(home, Rel);
  }
  ON(I, Busy) {}
}
CONTROLLER(home) {
  ON(Open, Req) {
    if (length(waiting) == 0) send(sender, Grant);
    if (warns == 1 && length(waiting) >= 3) send(sender, Busy);
    push(waiting, .who = sender);
  }
  ON(Open, Rel) {
    pop(waiting);
    if (waiting.who != nobody) send(waiting.who, Grant);
  }
}
