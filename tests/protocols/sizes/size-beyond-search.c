// The twentieth member breaks the invariant. No search reaches that size.
// property: few
// any: --caches any
// holds: --caches 4
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) { admit(); }
}

INVARIANT(few) { return EVERY(home, size(entry.members) < 20); }
