// An eviction report names its line by a hash modulo 7, and the L2 clears the sender from every
// line that matches. A line seven apart then misses its invalidation.
#include "gpu-coherent.c"

CONTROLLER(l2) {
  REPLACE(I | V, Evicted) {
    address hash = alias(here, 7);
    FOR_EACH(lines) {
      if (alias(here, 7) == hash && !busy) directory.sharers &= ~sender;
    }
  }
}
