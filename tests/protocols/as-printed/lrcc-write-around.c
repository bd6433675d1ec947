// LRCC for an L2 that can be full: a Write-back that misses goes to memory, and needs no way.
#include "lrcc.c"

CONTROLLER(l2) {
  REPLACE(I, WriteBack) {
    if (!write.owned) memory = written_back();
    send(sender, Ack);
  }
}
