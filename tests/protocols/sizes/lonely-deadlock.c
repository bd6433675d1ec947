// The home admits a cache only if there is another. The fault needs exactly one cache.
// property: deadlock
// any: --caches any
// holds: --caches 2
// violated: --caches 1
// proved: --mended 1
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) {
    if ((everyone & ~sender) == nobody && mended == 0) stall();
    admit();
  }
}
