// A store that combines frees the oldest entry of the write buffer, and not the one that matched.
// Harm: T0 stores x=1, y=1 and y=2 before any drains. The last store drops the entry of x, and T0
// then loads x=0.
#include "hrf.c"

CONTROLLER(l1) {
  REPLACE(I | V, Store) {
    value stored = NO_VALUE;
    if (full(buffer) && !is_buffered()) stall();
    perform(stored);
    if (is_buffered()) pop(buffer);
    push(buffer, .where = here, .data = stored);
  }
}
