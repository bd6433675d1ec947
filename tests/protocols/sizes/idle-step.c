// The step that would wake the waiting caches changes nothing once all of five or more wait.
// property: deadlock
// any: --caches any
// holds: --caches 4
// violated: --caches 5
#include "members.h"

PER_LINE(home, lobby, cache_set waiting;);
AUTOMATIC(Wake);

CONTROLLER(home) {
  ON(Open, Join) { lobby.waiting |= sender; }
  ON(Open, Wake) {
    if (size(lobby.waiting) < 5) {
      send(lobby.waiting, Welcome);
      lobby.waiting = nobody;
    }
  }
}
