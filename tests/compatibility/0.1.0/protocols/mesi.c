// MSI with an Exclusive state: the only reader of a block may write it without asking. The
// directory cannot tell E from M, and calls both M. docs/tutorial.md builds this file.
#include "msi.c"

PROTOCOL("MSI with an Exclusive state, which a store upgrades silently");

CACHE(l1, E);
RIGHTS(l1, E, Read | Own);
MESSAGES(PutE);
PER_MESSAGE(grant, bool exclusive;);

static void REPLACED(get_shared)(void) {
  send(l2, GetS);
  AWAIT(Data) {
    line.data = msg.data;
    next(grant.exclusive ? E : S);
  }
  send(l2, Unblock);
}

CONTROLLER(l1) {
  ON(E, Load | Acquire | AcquireCta) { perform(line.data); }
  ON(E, Store | Release | ReleaseCta | Rmw | RmwCta | LoadLinked) {
    if (event == LoadLinked) link.where = here;
    next(M);
    perform(line.data);
  }
  ON(E, StoreConditional) {
    refuse();
    link.where = nowhere;
  }

  ON(E, Evict) {
    send(l2, PutE);
    await_put_ack();
  }
  ON(E, FwdGetS) {
    share_line(msg.reply_to);
    next(S);
  }
  ON(E, FwdGetM) { hand_over_line(msg.reply_to); }
}

CONTROLLER(l2) {
  REPLACE(I | S, GetS) {
    bool alone = size(block.sharers) == 0;
    load_block();
    send(requester, Data, .data = block.data, .exclusive = alone);
    if (alone)
      make_owner();
    else
      add_sharer();
  }

  // A PutE may come from a cache that has since lost the line, or now only shares it.
  ON(I | S | M, PutE) {
    if (sender == block.owner) {
      block.owner = nobody;
      next(S);
    }
    block.sharers &= ~sender;
    send(sender, PutAck);
  }
}
