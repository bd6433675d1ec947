// A user's file over a bundled protocol. It fails swmr. Stored files hold this text: do not edit
// it.
#include "incoherent.c"

static void forget(void) { next(I); }

CONTROLLER(l1) {
  REPLACE(V, Evict) { forget(); }
}
