// Fails: ordering --caches 2 --addrs 1 --words 2
#include "../rcc.c"

PROTOCOL("The L2 takes a Write-back's whole line, whose clean words may be stale");

CONTROLLER(l2) {
  REPLACE(I | V, WriteBack) {
    take_write_back(msg.data);
    send(sender, Ack);
  }
}
