// A counter with room for every cache reaches five.
// property: few
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

PER_LINE(home, tally, COUNTER(caches) joined;);

CONTROLLER(home) {
  ON(Open, Join) {
    tally.joined++;
    admit();
  }
}

INVARIANT(few) { return EVERY(home, tally.joined < 5); }
