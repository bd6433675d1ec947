// Self-invalidation spares lines that this L1 wrote, but a recall does not clear that mark.
// Harm: T0 stores x=1. T1, on another cache, loads x=1, which recalls it, stores x=2 and releases
// f=1. T0 acquires f=1 and hits on x=1.
#include "rcc-o.c"

PER_LINE(l1, origin, bool written_here;);

static void REPLACED(write_owned)(void) {
  fetch(GetO);
  perform(line.data);
  origin.written_here = true;
  next(O);
}

static void REPLACED(read_miss)(void) {
  origin.written_here = false;
  fetch(GetV);
  perform(line.data);
  if (!line.use_once) next(V);
}

static void REPLACED(self_invalidate)(void) {
  FOR_EACH(other_lines) {
    if (state == V && !origin.written_here) next(I);
    line.use_once = true;
  }
}
