// A count is taken anew inside a quantifier over the caches.
// property: few
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) { admit(); }
}

INVARIANT(few) { return EVERY(l1, !busy || COUNT(l1, state == In) < 4); }
