// A queue with room for every cache reaches a length of five.
// property: protocol
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

LINE_QUEUE(home, waiting, caches, cache who;);
AUTOMATIC(Serve);

CONTROLLER(home) {
  ON(Open, Join) { push(waiting, .who = sender); }
  ON(Open, Serve) {
    if (length(waiting) == 0) stall();
    assert(mended == 1 || length(waiting) < 5);
    send(waiting.who, Welcome);
    pop(waiting);
  }
}
