// Fails: data-value --caches 2 --addrs 1
#include "../gpu-coherent.c"

PROTOCOL("An L1 takes an invalidation that meets its miss for a false positive");

CONTROLLER(l1) {
  REPLACE(AWAITING(I, Data), Inv) { send(l2, InvAck); }
}
