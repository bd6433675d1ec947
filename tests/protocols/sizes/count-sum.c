// Those who are in and those who wait are at most four together, says the invariant.
// property: few
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) { admit(); }
}

INVARIANT(few) { return COUNT(l1, state == In) + COUNT(l1, busy) <= 4; }
