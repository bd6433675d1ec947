// An acquire invalidates before its load, so a line can be filled in between.
#include "rcc.c"

CONTROLLER(l1) {
  REPLACE(I | V, Acquire) {
    keep_own_store();
    flush_and_invalidate();
    read_miss();
  }
}
