// The fault needs five caches that are in, or five that wait.
// property: few
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) { admit(); }
}

INVARIANT(few) { return 5 - max(COUNT(l1, state == In), COUNT(l1, busy)) > 0; }
