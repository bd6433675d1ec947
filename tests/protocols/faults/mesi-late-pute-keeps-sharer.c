// A PutE from a cache that is no longer the owner is only acknowledged, though it may be a sharer.
// Harm: A evicts x from E while B's GetS is forwarded to it, so A is listed as a sharer and stays
// so. B then stores x, and its Inv meets A's stable I, which has no cell and never acknowledges.
#include "mesi.c"

CONTROLLER(l2) {
  REPLACE(I | S | M, PutE) {
    if (sender == block.owner) {
      block.owner = nobody;
      next(S);
    }
    send(sender, PutAck);
  }
}
