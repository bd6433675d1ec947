// Fails: ordering --caches 2 --addrs 2
#include "../tc-weak.c"

PROTOCOL("The L2 acknowledges a WriteV in S without the GWCT");

CONTROLLER(l2) {
  REPLACE(S, WriteV) {
    if (request.releases)
      write_at_expiry();
    else
      write_and_ack();
  }
}
