// A choice goes up to the number of caches.
// property: protocol
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) {
    int pick = choose(1, caches);
    assert(pick < 5);
    admit();
  }
}
