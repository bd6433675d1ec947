// A flush takes a line whose write-back is already under way for done, and does not await it.
// Harm: T0 stores x=1; x is evicted and its WriteBack is delayed; T0 releases f=1. T1, on another
// cache, acquires f=1 and loads x=0.
#include "rcc.c"

PER_LINE(l1, flushing, bool started;);

static void REPLACED(flush)(void) {
  while (SOME(other_lines, line.dirty && (!busy || flushing.started))) {
    FOR_EACH(other_lines) {
      if (line.dirty && !busy) start(Flush);
    }
    WAIT_UNTIL(EVERY(other_lines, !flushing.started));
  }
}

CONTROLLER(l1) {
  REPLACE(V, Flush) {
    flushing.started = true;
    write_back();
    flushing.started = false;
  }
}
