// An RmwCta that misses writes the value it fetched to the thread's write buffer, like a store.
// Harm: T0's RmwCta on x misses, reads 0 and buffers 1. Its sibling's RmwCta hits in group memory
// before that drains, and also reads 0, so both take the same lock.
#include "hrf.c"

CONTROLLER(l1) {
  REPLACE(I, RmwCta) {
    value updated = NO_VALUE;
    empty_buffer();
    fetch(GetV);
    next(V);
    updated = line.data;
    perform(updated);
    push(buffer, .where = here, .data = updated);
  }
}
