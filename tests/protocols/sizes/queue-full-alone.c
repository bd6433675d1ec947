// A queue with room for every cache is full with one entry. The fault needs exactly one cache.
// property: protocol
// any: --caches any
// holds: --caches 2
// violated: --caches 1
#include "members.h"

LINE_QUEUE(home, waiting, caches, cache who;);
AUTOMATIC(Serve);

CONTROLLER(home) {
  ON(Open, Join) {
    push(waiting, .who = sender);
    if (mended == 0 && full(waiting)) assert(length(waiting) > 1);
  }
  ON(Open, Serve) {
    if (length(waiting) == 0) stall();

    send(waiting.who, Welcome);
    pop(waiting);
  }
}
