// The home wipes the name in the oldest entry, so that a cache gets a second place and the queue
// overflows.
// property: protocol
// any: --caches any
// holds: --caches 3
// violated: --caches 4
#include "members.h"

LINE_QUEUE(home, waiting, caches, cache who;);
AUTOMATIC(Serve);

CONTROLLER(home) {
  ON(Open, Join) {
    if (length(waiting) == 0 && size(everyone) >= 4) {
      push(waiting, .who = sender);
      waiting.who = nobody;
    }
    push(waiting, .who = sender);
  }
  ON(Open, Serve) {
    if (length(waiting) == 0) stall();
    if (waiting.who != nobody) send(waiting.who, Welcome);
    pop(waiting);
  }
}
