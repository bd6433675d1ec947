// To free a way fast, a full L2 of three ways or more drops a block that it granted in E without a
// recall, so a second cache gets the line too.
#include "mesi.c"

PER_LINE(l2, lent, bool is_clean;);

static void REPLACED(make_owner)(void) {
  lent.is_clean = ways >= 3 && ways < addrs && event == GetS;
  block.sharers = nobody;
  block.owner = requester;
  next(M);
  await_unblock();
}

CONTROLLER(l2) {
  REPLACE(M, Evict) {
    if (lent.is_clean && COUNT(lines, state != I) == ways) {
      block.owner = nobody;
    } else {
      send(block.owner, FwdGetM);
      block.owner = nobody;
      AWAIT(Data) { block.data = msg.data; }
    }
    lent.is_clean = false;
    evict_block();
  }
}
