// The home shuts when it has exactly five members, and then has no cell for a sixth.
// property: protocol
// any: --caches any
// holds: --caches 5
// violated: --caches 6
#include "members.h"

CONTROLLER(home) {
  ON(Open, Join) {
    admit();
    if (!(size(entry.members) != 5)) next(Shut);
  }
}
