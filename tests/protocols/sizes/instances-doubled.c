// The caches come in pairs, and the fault needs five.
// property: few
// any: --pairs any
// holds: --pairs 2
// violated: --pairs 3
#include "members.h"

PARAMETER(pairs, 1, 1, 8, "pairs of caches");
INSTANCES(l1, 2 * pairs, 1);

CONTROLLER(home) {
  ON(Open, Join) { admit(); }
}

INVARIANT(few) { return COUNT(l1, state == In) < 5; }
