// Fails: deadlock --caches 2 --addrs 1
#include "../rcc-o.c"

PROTOCOL("An L1 that is evicting an owned line stalls the L2's recall of it");

CONTROLLER(l1) {
  REPLACE(AWAITING(I, Ack), ReqWriteBack) { stall(); }
}
