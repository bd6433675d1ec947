// A fence returns early when no line is dirty, and so skips its invalidation too.
// Harm: T1 loads x=0. T0, on another cache, stores x=1, fences and releases f=1. T1 loads f=1,
// fences, and hits on x=0.
#include "rcc.c"

CONTROLLER(l1) {
  REPLACE(ANY, Fence) {
    if (SOME(lines, line.dirty)) flush_and_invalidate();
  }
}
