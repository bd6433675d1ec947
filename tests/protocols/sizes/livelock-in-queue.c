// Once four caches wait, the home only moves the oldest to the back.
// property: livelock
// any: --caches any
// holds: --caches 3
// violated: --caches 4
#include "members.h"

LINE_QUEUE(home, waiting, caches, cache who;);
PER_LINE(home, turn, bool is_odd;);
AUTOMATIC(Serve);

CONTROLLER(home) {
  ON(Open, Join) { push(waiting, .who = sender); }
  ON(Open, Serve) {
    if (length(waiting) == 0) stall();
    turn.is_odd = !turn.is_odd;
    cache oldest = waiting.who;
    bool is_long = length(waiting) >= 4;
    pop(waiting);
    if (is_long)
      push(waiting, .who = oldest);
    else
      send(oldest, Welcome);
  }
}
