// A store that finds the write buffer full goes straight to group memory, but is not marked dirty.
// Harm: with two entries, T0 stores x, y and z=1 before any drains. The line of z is evicted as
// clean, and T0 loads z=0. A release would not flush z either.
#include "hrf.c"

CONTROLLER(l1) {
  REPLACE(I | V, Store) {
    value stored = NO_VALUE;
    if (full(buffer) && !is_buffered()) {
      perform(line.data);
      next(V);
    } else {
      perform(stored);
      FIRST(buffer, buffer.where == here) { pop(buffer); }
      push(buffer, .where = here, .data = stored);
    }
  }
}
