// The size of a set is stored in a counter with room for four.
// property: protocol
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

PER_LINE(home, tally, COUNTER(4) joined;);

CONTROLLER(home) {
  ON(Open, Join) {
    admit();
    tally.joined = size(entry.members);
  }
}
