// An owned line is evicted as in RCC-O, without the flush that its release had put off.
// Harm: T0 stores x=1 and releases f=1; f is evicted while x is still dirty. T1, on another cache,
// acquires f=1 from the L2 with no recall, and loads x=0.
#include "lrcc.c"

CONTROLLER(l1) {
  REPLACE(O, Evict) { evict_owned(); }
}
