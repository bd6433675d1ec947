// A release starts one batch of at most five write-backs and never a second, so a sixth dirty line
// is still in the L1 when the flag is seen.
#include "rcc.c"

static void flush_batch(void) {
  COUNTER(5) started = 0;
  FOR_EACH(other_lines) {
    if (line.dirty && !busy && started < 5) {
      start(Flush);
      started++;
    }
  }
  WAIT_UNTIL(EVERY(other_lines, !busy || !line.dirty));
}

CONTROLLER(l1) {
  REPLACE(I | V, Release) {
    keep_own_store();
    flush_batch();
    if (state == I) fetch_for_store();
    write_dirty();
    write_back();
  }
}
