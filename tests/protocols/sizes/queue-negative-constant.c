// A queue is one short of the caches, by a negative constant.
// property: protocol
// any: --caches any
// holds: --caches 1
// violated: --caches 2
#include "members.h"

enum { SHORT = -1 };
LINE_QUEUE(home, waiting, max(1, caches + SHORT), cache who;);
AUTOMATIC(Serve);

CONTROLLER(home) {
  ON(Open, Join) { push(waiting, .who = sender); }
  ON(Open, Serve) {
    if (length(waiting) == 0) stall();
    send(waiting.who, Welcome);
    pop(waiting);
  }
}
