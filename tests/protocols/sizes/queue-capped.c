// A queue has room for every cache, but for five at most.
// property: protocol
// any: --caches any
// holds: --caches 5
// violated: --caches 6
#include "members.h"

LINE_QUEUE(home, waiting, min(caches, 5), cache who;);
AUTOMATIC(Serve);

CONTROLLER(home) {
  ON(Open, Join) { push(waiting, .who = sender); }
  ON(Open, Serve) {
    if (length(waiting) == 0) stall();

    send(waiting.who, Welcome);
    pop(waiting);
  }
}
