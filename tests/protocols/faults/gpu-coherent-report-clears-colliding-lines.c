// Even addresses share one hash and odd ones another, and a report of an eviction clears the hash.
// Harm: A loads addresses 0 and 2, evicts 0 and reports it, which unlists A for both. B stores to
// address 2 with no invalidation, and A still hits on the old value.
#include "gpu-coherent.c"

CONTROLLER(l2) {
  REPLACE(I | V, Evicted) {
    cache reporter = sender;
    address hash = alias(here, 2);
    FOR_EACH(lines) {
      if (alias(here, 2) == hash && !busy) directory.sharers &= ~reporter;
    }
  }
}
