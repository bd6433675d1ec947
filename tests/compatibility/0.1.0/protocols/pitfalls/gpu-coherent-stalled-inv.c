// Fails: deadlock --caches 2 --addrs 1
#include "../gpu-coherent.c"

PROTOCOL("An L1 stalls an invalidation until its miss is served");

CONTROLLER(l1) {
  REPLACE(AWAITING(I, Data), Inv) { stall(); }
}
