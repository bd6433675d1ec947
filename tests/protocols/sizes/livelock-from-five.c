// A home with four members tells a fifth to try again, for ever.
// property: livelock
// any: --caches any
// holds: --caches 4
// violated: --caches 5
// proved: --mended 1
#include "members.h"

MESSAGES(Retry);

CONTROLLER(l1) {
  ON(WAITING(Out), Retry) { send(home, Join); }
}

CONTROLLER(home) {
  ON(Open, Join) {
    if (size(entry.members) >= 4 && mended == 0)
      send(sender, Retry);
    else
      admit();
  }
}
