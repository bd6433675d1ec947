// With a third sharer the others are dropped, and nothing waits for that.
#include "msi.c"

PROTOCOL("MSI with two sharer pointers: on overflow the old sharers are dropped, with no ack");
CLAIMS(swmr, data_value, deadlock);
MESSAGES(Drop);

static void REPLACED(add_sharer)(void) {
  if (size(block.sharers & ~requester) >= 2) {
    send(block.sharers & ~requester, Drop); // The fault: nothing waits for these.
    block.sharers = nobody;
  }
  block.sharers |= requester;
  next(S);
  await_unblock();
}

CONTROLLER(l1) {
  ON(S, Drop) { next(I); }
  ON(I | M, Drop) {}
  ON(I, Inv) {
    if (msg.reply_to == nobody)
      send(l2, InvAck);
    else
      send(msg.reply_to, InvAck);
  }
}
