// A cache is told to try again while no other cache exists. The fault needs exactly one cache.
// property: livelock
// any: --caches any
// holds: --caches 2
// violated: --caches 1
#include "members.h"

MESSAGES(Retry);

CONTROLLER(l1) {
  ON(WAITING(Out), Retry) { send(home, Join); }
}

CONTROLLER(home) {
  ON(Open, Join) {
    if (size(~sender) == 0)
      send(sender, Retry);
    else
      admit();
  }
}
