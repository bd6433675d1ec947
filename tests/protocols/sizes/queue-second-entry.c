// The home pops three entries in a step, and does not expect a fourth behind them.
// property: protocol
// any: --caches any
// holds: --caches 3
// violated: --caches 4
#include "members.h"

LINE_QUEUE(home, waiting, caches, cache who; bool is_late;);
PER_LINE(home, turn, bool is_odd;);
AUTOMATIC(Serve);

static void serve(void) {
  if (length(waiting) > 0) {
    send(waiting.who, Welcome);
    pop(waiting);
  }
}

CONTROLLER(home) {
  ON(Open, Join) { push(waiting, .who = sender, .is_late = length(waiting) > 2); }
  ON(Open, Serve) {
    if (length(waiting) == 0) stall();
    turn.is_odd = !turn.is_odd;
    serve();
    serve();
    serve();
    assert(length(waiting) == 0 || !waiting.is_late);
  }
}
