// Whether a recall must flush is noted when the line is obtained, and not when a release hits.
// Harm: T0 releases f=1 with a clean cache, stores x=1, and releases f=2, a hit. T1, on another
// cache, acquires f=2, whose recall flushes nothing, and loads x=0.
#include "lrcc.c"

PER_LINE(l1, lazy, bool owes_flush;);

static void REPLACED(write_owned)(void) {
  fetch(GetO);
  perform(line.data);
  lazy.owes_flush = SOME(other_lines, line.dirty);
  next(O);
}

CONTROLLER(l1) {
  REPLACE(O, ReqWriteBack) {
    if (lazy.owes_flush) flush();
    lazy.owes_flush = false;
    send(l2, Data, .data = line.data);
    next(V);
  }
}
