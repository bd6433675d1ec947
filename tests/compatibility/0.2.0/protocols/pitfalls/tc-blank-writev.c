// Fails: protocol --caches 2 --addrs 1
#include "../tc.c"

PROTOCOL("The L2 takes the blank cell (I, WriteV) to be unreachable");

CONTROLLER(l2) {
  REPLACE(I, WriteV) { assert(false); }
}
