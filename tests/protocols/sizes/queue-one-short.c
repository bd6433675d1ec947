// A queue has room for every cache up to four, and is one short beyond.
// property: protocol
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

LINE_QUEUE(home, waiting, max(caches - 1, min(caches, 4)), cache who;);
AUTOMATIC(Serve);

CONTROLLER(home) {
  ON(Open, Join) { push(waiting, .who = sender); }
  ON(Open, Serve) {
    if (length(waiting) == 0) stall();

    send(waiting.who, Welcome);
    pop(waiting);
  }
}
