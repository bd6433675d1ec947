// The home stops serving once five caches wait.
// property: deadlock
// any: --caches any
// holds: --caches 4
// violated: --caches 5
// proved: --mended 1
#include "members.h"

LINE_QUEUE(home, waiting, caches, cache who;);
AUTOMATIC(Serve);

CONTROLLER(home) {
  ON(Open, Join) { push(waiting, .who = sender); }
  ON(Open, Serve) {
    if (length(waiting) == 0) stall();
    if (mended == 0 && length(waiting) >= 5) stall();
    send(waiting.who, Welcome);
    pop(waiting);
  }
}
