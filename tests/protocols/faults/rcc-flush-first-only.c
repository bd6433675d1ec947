// A release flushes only one dirty line.
#include "rcc.c"

static void flush_one(void) {
  bool done = false;
  FOR_EACH(other_lines) {
    if (line.dirty && !busy && !done) {
      start(Flush);
      done = true;
    }
  }
  WAIT_UNTIL(EVERY(other_lines, !busy || !line.dirty));
}
CONTROLLER(l1) {
  REPLACE(I | V, Release) {
    keep_own_store();
    flush_one();
    if (state == I) fetch(GetV);
    write_dirty();
    write_back();
  }
}
