// Fails: ordering --caches 2 --addrs 2
#include "../lrcc.c"

PROTOCOL("The L2 drops every plain Write-back during a recall, also the recalled owner's own");

CONTROLLER(l2) {
  REPLACE(AWAITING(O, Data), WriteBack) {
    if (write.owned) stall();
    send(sender, Ack);
  }
}
