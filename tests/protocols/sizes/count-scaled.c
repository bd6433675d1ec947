// A count is scaled by so much that its range, with no bound on the caches, passes 32 bits.
// property: few
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) { admit(); }
}

INVARIANT(few) { return COUNT(l1, state == In) * 256 <= 4 * 256; }
