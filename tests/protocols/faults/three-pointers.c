// The directory has 3 sharer pointers and forgets a 4th reader: 4 caches load, the first stores,
// the 4th keeps a stale S copy.
#include "msi-primer.c"
CONTROLLER(dir) {
  REPLACE(I | S, GetS) {
    send(sender, Data, .data = memory);
    if (size(entry.sharers) < 3) entry.sharers |= sender;
    next(S);
  }
}
