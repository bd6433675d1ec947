// The fault needs two members and three caches that are not.
// property: protocol
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) {
    admit();
    assert(size(entry.members) < 2 || size(~entry.members) < 3);
  }
}
