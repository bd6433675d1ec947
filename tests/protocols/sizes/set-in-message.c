// A message carries the names of the members, and its receiver expects at most four.
// property: protocol
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

MESSAGES(Roll);
PER_MESSAGE(msg, cache_set names;);

CONTROLLER(l1) {
  ON(ALWAYS(ANY), Roll) { assert(size(msg.names) < 5); }
}

CONTROLLER(home) {
  ON(Open, Join) {
    admit();
    if (size(entry.members) > 3) send(sender, Roll, .names = entry.members);
  }
}
