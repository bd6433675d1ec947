// A home with four members stalls the fifth for ever.
// property: deadlock
// any: --caches any
// holds: --caches 4
// violated: --caches 5
// proved: --mended 1
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) {
    if (size(entry.members) >= 4 && mended == 0) stall();
    admit();
  }
}
