// A flush makes one pass, so the invalidation after it can meet a line that a sibling has dirtied.
// Harm: T0 stores x=1 and fences. While x is written back, its sibling T1 stores y=1. The fence
// then invalidates the dirty y, and T1 loads y=0 from the L2, after its own store.
#include "rcc.c"

static void REPLACED(flush)(void) {
  if (SOME(other_lines, line.dirty)) {
    FOR_EACH(other_lines) {
      if (line.dirty && !busy) start(Flush);
    }
    WAIT_UNTIL(EVERY(other_lines, !busy || !line.dirty));
  }
}
