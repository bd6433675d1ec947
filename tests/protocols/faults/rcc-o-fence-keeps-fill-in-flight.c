// A fence resets the valid bits but, unlike an acquire, does not mark the fills in flight.
// Harm: T1 misses on x, and its Data (0) is delayed. T2, on another cache, stores x=1, fences and
// stores f=1. T1's sibling T0 loads f=1 and fences. The fill is then kept, and T0 hits on x=0.
#include "rcc-o.c"

CONTROLLER(l1) {
  REPLACE(ANY, Fence) {
    FOR_EACH(other_lines) {
      if (state == V) next(I);
    }
  }
}
