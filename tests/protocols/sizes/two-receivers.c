// A grant goes to the union of two pointers, so no one ghost pointer can name its receivers.
// property: few
// any: --caches any
// holds: --caches 1
// violated: --caches 2
#include "members.h"

PER_LINE(home, lobby, cache first;);

CONTROLLER(home) {
  ON(Open, Join) {
    if (lobby.first == nobody) {
      lobby.first = sender;
    } else {
      send(lobby.first | sender, Welcome);
      next(Shut);
    }
  }
  ON(Shut, Join) {}
}

INVARIANT(few) { return COUNT(l1, state == In) < 2; }
