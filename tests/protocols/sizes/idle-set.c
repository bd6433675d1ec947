// A step copies one set to another, and so changes nothing the second time. It hides no deadlock.
// property: deadlock
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

PER_LINE(home, copy, cache_set members;);
AUTOMATIC(Save);

CONTROLLER(home) {
  ON(Open, Join) {
    if (size(entry.members) >= 4) stall();
    admit();
  }
  ON(Open, Save) { copy.members = entry.members; }
}
