// A size is added to a byte, which wraps round to zero.
// property: protocol
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

#include <stdint.h>

CONTROLLER(home) {
  ON(Open, Join) {
    admit();
    uint8_t total = 251 + size(entry.members);
    assert(total != 0);
  }
}
