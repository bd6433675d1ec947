// Fails: deadlock --caches 2 --addrs 2
#include "../lrcc.c"

PROTOCOL("The L2 stalls Write-backs to a block under recall");

CONTROLLER(l2) {
  REPLACE(AWAITING(O, Data), WriteBack) { stall(); }
}
