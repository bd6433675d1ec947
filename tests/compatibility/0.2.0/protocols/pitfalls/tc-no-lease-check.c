// Fails: swmr --caches 2 --addrs 1
#include "../tc.c"

PROTOCOL("A seeded fault: the L2 performs a WriteV in P without comparing the leases");

CONTROLLER(l2) {
  REPLACE(P, WriteV) { write_and_ack(); }
}
