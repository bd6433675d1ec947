// Fails: ordering --caches 2 --addrs 2
#include "../rcc-o.c"

PROTOCOL("The L2 evicts a V block with no write-back, though a Write-back made it dirty");

CONTROLLER(l2) {
  REPLACE(V, Evict) {
    block.dirty = false;
    next(I);
  }
}
