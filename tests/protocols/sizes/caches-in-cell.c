// A cell reads the number of caches.
// property: protocol
// any: --caches any
// holds: --caches 5
// violated: --caches 6
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) {
    assert(caches < 6);
    admit();
  }
}
