// An acquire hits on a stale copy.
#include "rcc.c"

CONTROLLER(l1) {
  REPLACE(V, Acquire) {
    perform(line.data);
    flush_and_invalidate();
  }
}
