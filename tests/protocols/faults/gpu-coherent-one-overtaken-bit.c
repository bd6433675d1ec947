// One bit for the whole L1 says that an invalidation overtook a fill, and every miss resets it.
// Harm: T0 misses on x, and its Data (0) is delayed. B stores x=1, whose Inv sets the bit. T0's
// sibling misses on y, which resets it. The fill of x is kept, and later loads hit on x=0.
#include "gpu-coherent.c"

PER_CONTROLLER(l1, misses, bool stale;);

static void REPLACED(fill)(void) {
  send(l2, GetV);
  misses.stale = false;
  AWAIT(Data) { line.data = msg.data; }
  if (!misses.stale) next(V);
}

static void REPLACED(invalidate)(void) {
  misses.stale = true;
  next(I);
}
