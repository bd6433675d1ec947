// The first member is everyone only if it is alone. The fault needs exactly one cache.
// property: protocol
// any: --caches any
// holds: --caches 2
// violated: --caches 1
// proved: --mended 1
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) {
    if (entry.members == nobody && mended == 0) assert((everyone & ~requester) != nobody);
    admit();
  }
}
