// An invariant reads the number of caches, and fails from 17 on. No search reaches that size.
// property: few
// any: --caches any
// holds: --caches 4
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) { admit(); }
}

INVARIANT(few) { return caches < 17; }
