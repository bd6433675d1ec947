// Fails: single-owner --caches 2 --addrs 1
#include "../rcc-o.c"

PROTOCOL("The L2 takes any Write-back and goes to V, also a late one from a former owner");

CONTROLLER(l2) {
  REPLACE(I | V | O, WriteBack) {
    take_write_back(msg.data);
    directory.owner = nobody;
    send(sender, Ack);
  }
}
