// A function's parameter has a range that shrinks as caches are added.
// property: protocol
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

static bool fits(COUNTER(6 - caches) number) { return number >= 1; }

CONTROLLER(home) {
  ON(Open, Join) {
    assert(fits(2));
    admit();
  }
}
