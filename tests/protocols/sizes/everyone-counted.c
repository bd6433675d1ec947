// A cell takes the size of everyone.
// property: protocol
// any: --caches any
// holds: --caches 5
// violated: --caches 6
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) {
    assert(size(everyone) <= 5);
    admit();
  }
}
