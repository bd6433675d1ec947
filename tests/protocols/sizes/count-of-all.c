// A count's condition does not depend on the cache.
// property: few
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) { admit(); }
}

INVARIANT(few) { return COUNT(l1, SOME(home, entry.members != nobody)) < 5; }
