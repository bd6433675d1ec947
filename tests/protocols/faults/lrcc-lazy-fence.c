// A fence leaves its flush to the next recall if the cache owns two lines or more, so after two
// releases it no longer orders a store before a load.
#include "lrcc.c"

CONTROLLER(l1) {
  REPLACE(ANY, Fence) {
    if (COUNT(lines, state == O) < 2) {
      flush_and_invalidate();
    } else {
      FOR_EACH(lines) {
        if (state == V && !line.dirty) next(I);
        line.use_once = true;
      }
    }
  }
}
