// Each cache takes two places in a queue with one to spare.
// property: protocol
// any: --caches any
// holds: --caches 1
// violated: --caches 2
#include "members.h"

LINE_QUEUE(home, waiting, caches + 1, cache who;);
AUTOMATIC(Serve);

CONTROLLER(home) {
  ON(Open, Join) {
    push(waiting, .who = sender);
    push(waiting, .who = sender);
  }
  ON(Open, Serve) {
    if (length(waiting) == 0) stall();

    send(waiting.who, Welcome);
    pop(waiting);
    FIRST(waiting, true) { pop(waiting); }
  }
}
