// A counter of members has room for five.
// property: protocol
// any: --caches any
// holds: --caches 5
// violated: --caches 6
// proved: --mended 1
#include "members.h"

PER_LINE(home, tally, COUNTER(5) joined;);

CONTROLLER(home) {
  ON(Open, Join) {
    if (mended == 0 || tally.joined < 5) tally.joined++;
    admit();
  }
}
