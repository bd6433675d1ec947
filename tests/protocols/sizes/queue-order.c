// The oldest of four waiting caches is never the latest to ask, but the home asserts that it is.
// property: protocol
// any: --caches any
// holds: --caches 3
// violated: --caches 4
#include "members.h"

LINE_QUEUE(home, waiting, caches, cache who;);
PER_LINE(home, lobby, cache latest;);
AUTOMATIC(Serve);

CONTROLLER(home) {
  ON(Open, Join) {
    push(waiting, .who = sender);
    lobby.latest = sender;
  }
  ON(Open, Serve) {
    if (length(waiting) == 0) stall();
    if (length(waiting) > 3) assert(waiting.who == lobby.latest);
    send(waiting.who, Welcome);
    pop(waiting);
  }
}
