// A fence puts off its flush if the L1 owns some line, supposing that its recall will flush.
// Harm: T0 releases g, which nobody reads, stores x=1, fences and loads y=0. T1, on another cache,
// then stores y=1, fences and loads x=0: store buffering through two fences.
#include "lrcc.c"

CONTROLLER(l1) {
  REPLACE(ANY, Fence) {
    if (!SOME(other_lines, state == O)) flush();
    FOR_EACH(other_lines) {
      if (state == V && !line.dirty) next(I);
      line.use_once = true;
    }
  }
}
