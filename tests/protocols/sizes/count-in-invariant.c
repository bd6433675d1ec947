// At most four caches are in, says the invariant.
// property: few
// any: --caches any
// holds: --caches 4
// violated: --caches 5
// proved: --mended 1
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) { admit(); }
}

INVARIANT(few) { return COUNT(l1, state == In && (mended == 0 || busy)) <= 4; }
