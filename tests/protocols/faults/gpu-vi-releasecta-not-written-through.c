// A ReleaseCta that hits is kept in the L1, as its scope is the CTA, but the L1 never writes back.
// Harm: T0 loads f=0 and does ReleaseCta f=1. The line is evicted, or invalidated by an acquire.
// T0's AcquireCta of f then reads 0.
#include "gpu-vi.c"

CONTROLLER(l1) {
  REPLACE(V, ReleaseCta) { perform(line.data); }
}
