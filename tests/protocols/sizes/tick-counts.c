// Time passes while five caches are members, which the home does not expect.
// property: protocol
// any: --caches any
// holds: --caches 4
// violated: --caches 5
// proved: --mended 1
#include "members.h"

PER_LINE(home, clock, TIMER(2) left;);

CONTROLLER(home) {
  ON(Open, Join) {
    admit();
    clock.left = 2;
  }
  ON(Open, Tick) { assert(size(entry.members) < 5 || (mended == 1 && clock.left < 2)); }
}
