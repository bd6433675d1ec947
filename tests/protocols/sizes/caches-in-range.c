// A counter's range shrinks as caches are added, until 1 is outside it.
// property: protocol
// any: --caches any
// holds: --caches 5
// violated: --caches 6
#include "members.h"

PER_LINE(home, tally, COUNTER(6 - caches) joined;);

CONTROLLER(home) {
  ON(Open, Join) {
    tally.joined = 1;
    admit();
  }
}
