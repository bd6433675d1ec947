// Fails: deadlock --caches 2 --addrs 1
#include "../tc-weak.c"

PROTOCOL("The L2 performs a WriteV in S and sends no ack");

CONTROLLER(l2) {
  REPLACE(S, WriteV) { write_block(); }
}
