// A writer awaits only the first acknowledgement, which takes three caches to show.
#include "msi.c"

CONTROLLER(l2) {
  REPLACE(I | S, GetM) {
    cache_set others = block.sharers & ~requester;
    load_block();
    send(requester, Data, .data = block.data, .acks = min(1, size(others)));
    send(others, Inv, .reply_to = requester);
    make_owner();
  }
}
CONTROLLER(l1) {
  ON(I | S | M, InvAck) {}
}
