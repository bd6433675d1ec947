// The home asserts that it has fewer than five members.
// property: protocol
// any: --caches any
// holds: --caches 4
// violated: --caches 5
// proved: --mended 1
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) {
    admit();
    assert(size(entry.members) < 5 || (mended == 1 && has(entry.members, requester)));
  }
}
