// Fails: ordering --caches 2 --addrs 2
#include "../lrcc.c"

PROTOCOL("A seeded fault: an acquire keeps the other valid lines");

CONTROLLER(l1) {
  REPLACE(I | V, Acquire) {
    keep_own_store();
    read_miss();
    flush();
  }
}
