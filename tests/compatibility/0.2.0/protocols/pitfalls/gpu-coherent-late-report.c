// Fails: swmr --caches 2 --addrs 1
#include "../gpu-coherent.c"

PROTOCOL("The report of an eviction may be overtaken by the next miss on that line");

MESSAGES(Report);

CONTROLLER(l1) {
  REPLACE(V, Evict) {
    next(I);
    send(l2, Report);
  }
}

CONTROLLER(l2) {
  ON(I | V, Report) { directory.sharers &= ~sender; }
}
