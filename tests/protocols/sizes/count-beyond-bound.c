// The hundredth member breaks the invariant. No search or bound reaches that size.
// property: few
// any: --caches any
// holds: --caches 4
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) { admit(); }
}

INVARIANT(few) { return !(COUNT(l1, state == In) >= 100); }
