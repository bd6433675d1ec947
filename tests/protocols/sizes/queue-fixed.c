// A queue has room for four waiting caches.
// property: protocol
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

LINE_QUEUE(home, waiting, 4, cache who;);
AUTOMATIC(Serve);

CONTROLLER(home) {
  ON(Open, Join) {
    if (mended == 1 && full(waiting)) stall();
    push(waiting, .who = sender);
  }
  ON(Open, Serve) {
    if (length(waiting) == 0) stall();

    send(waiting.who, Welcome);
    pop(waiting);
  }
}
