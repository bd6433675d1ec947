// The fault needs three caches that are in and three that wait.
// property: few
// any: --caches any
// holds: --caches 5
// violated: --caches 6
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) { admit(); }
}

INVARIANT(few) { return min(COUNT(l1, state == In), COUNT(l1, busy)) < 3; }
