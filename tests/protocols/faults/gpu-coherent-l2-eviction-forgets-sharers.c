// The sharer set leaves with the L2's block, although the L2 is not inclusive.
// Harm: A loads x=0 and the L2 evicts x. B stores x=1, which invalidates nobody, and A still hits
// on x=0.
#include "gpu-coherent.c"

CONTROLLER(l2) {
  REPLACE(V, Evict) {
    directory.sharers = nobody;
    next(I);
  }
}
