// A global release flushes group memory while the write buffer drains, and not after it.
// Harm: T0 stores x=1 and releases f=1. The flush finds nothing, and x then drains into group
// memory and stays dirty. T1, in another group, acquires f=1 and loads x=0.
#include "hrf.c"

CONTROLLER(l1) {
  REPLACE(I | V, Release) {
    if (is_buffered()) stall();
    keep_own_store();
    flush();
    if (length(buffer) > 0) WAIT_UNTIL(length(buffer) == 0);
    perform_in_global_memory();
  }
}
