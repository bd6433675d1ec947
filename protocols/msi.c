// The MSI directory protocol of Nagarajan, Sorin, Hill and Wood, "A Primer on Memory Consistency
// and Cache Coherence", 2nd edition, chapter 8: an owner sends its data straight to the requester,
// and a writer counts the acknowledgements of its invalidations. The directory is in an inclusive
// L2, which reads and writes memory within its step.
#include "protocheck.h"

PROTOCOL("A directory protocol with three-hop forwarding and invalidation acks");
CLAIMS(swmr, single_owner, data_value, deadlock);
MEMORY_MODEL(sc);
OPERATIONS(Load | Store | Acquire | Release | Rmw | Fence | AcquireCta | ReleaseCta | RmwCta |
           FenceCta | LoadLinked | StoreConditional);

CACHE(l1, I, S, M);
RIGHTS(l1, S, Read);
RIGHTS(l1, M, Read | Write | Own);
// `listed`: the line is being evicted, and nothing has told it that the directory has dropped it.
PER_LINE(l1, line, value data; bool listed;);
PER_THREAD(l1, link, bool valid; address where;);

// In S the L2 has the data, and any number of sharers, or none.
HOME(l2, I, S, M);
PER_LINE(l2, block, value data; cache owner; cache_set sharers;);

MESSAGES(GetS, GetM, PutS, PutM, FwdGetS, FwdGetM, Inv, PutAck, Data, InvAck);
// A `reply_to` of nobody means the L2.
PER_MESSAGE(msg, value data; COUNTER(caches) acks; cache reply_to; bool crossed;);

static void break_links(void) {
  FOR_EACH(threads) {
    if (link.where == here) link.valid = false;
  }
}

static void give_up_line(void) {
  break_links();
  line.listed = false;
  next(I);
}

// Extension: a thread has one link, which any write to the line and the loss of the line break.
static void read_line(void) {
  perform(line.data);
  if (event == LoadLinked) {
    link.valid = true;
    link.where = here;
  }
}

static void write_line(void) {
  perform(line.data);
  break_links();
}

static void write_if_linked(void) {
  if (link.valid && link.where == here) write_line();
  else refuse();
}

// An InvAck that overtakes the Data waits in the network, so the count is never negative.
static void get_modified(void) {
  COUNTER(caches) acks = 0;
  send(l2, GetM);
  AWAIT(Data) {
    line.data = msg.data;
    acks = msg.acks;
  }
  while (acks > 0) {
    AWAIT(InvAck) { acks--; }
  }
  next(M);
}

// Departure: no channel is ordered, so a PutAck could overtake the Inv or forwarded request that
// crossed the Put. The PutAck says that one did, and waits for it.
static void await_put_ack(void) {
  give_up_line();
  line.listed = true;
  AWAIT(PutAck) {
    if (msg.crossed && line.listed) stall();
  }
  line.listed = false;
}

CONTROLLER(l1) {
  // A thread waits for each access, so synchronisation needs nothing more.
  ON(I, Load | Acquire | AcquireCta | LoadLinked) {
    send(l2, GetS);
    AWAIT(Data) { line.data = msg.data; }
    next(S);
    read_line();
  }
  ON(S | M, Load | Acquire | AcquireCta | LoadLinked) { read_line(); }

  ON(I | S, Store | Release | ReleaseCta | Rmw | RmwCta) {
    get_modified();
    write_line();
  }
  ON(M, Store | Release | ReleaseCta | Rmw | RmwCta) { write_line(); }

  ON(I, StoreConditional) { refuse(); }
  ON(S, StoreConditional) {
    get_modified();
    write_if_linked();
  }
  ON(M, StoreConditional) { write_if_linked(); }
  ON(ANY, Fence | FenceCta) {}

  ON(S, Evict) {
    send(l2, PutS);
    await_put_ack();
  }
  ON(M, Evict) {
    send(l2, PutM, .data = line.data);
    await_put_ack();
  }

  // A line that is upgrading or being evicted answers too. One that awaits its first copy stalls.
  ON(S | AWAITING(S, Data) | AWAITING(I, PutAck), Inv) {
    if (msg.reply_to == nobody) send(l2, InvAck);
    else send(msg.reply_to, InvAck);
    give_up_line();
  }
  ON(M | AWAITING(I, PutAck), FwdGetS) {
    send(msg.reply_to, Data, .data = line.data);
    send(l2, Data, .data = line.data);
    if (!busy) next(S);
  }
  ON(M | AWAITING(I, PutAck), FwdGetM) {
    if (msg.reply_to == nobody) send(l2, Data, .data = line.data);
    else send(msg.reply_to, Data, .data = line.data);
    give_up_line();
  }
}

static void grant_modified(void) {
  if (state == I) block.data = memory;
  block.sharers &= ~requester;
  send(requester, Data, .data = block.data, .acks = size(block.sharers));
  send(block.sharers, Inv, .reply_to = requester);
  block.sharers = nobody;
  block.owner = requester;
  next(M);
}

static void evict_block(void) {
  memory = block.data;
  next(I);
}

CONTROLLER(l2) {
  ON(I | S, GetS) {
    if (state == I) block.data = memory;
    send(requester, Data, .data = block.data);
    block.sharers |= requester;
    next(S);
  }
  ON(M, GetS) {
    send(block.owner, FwdGetS, .reply_to = requester);
    block.sharers = block.owner | requester;
    block.owner = nobody;
    AWAIT(Data) { block.data = msg.data; }
    next(S);
  }

  ON(I | S, GetM) { grant_modified(); }
  ON(M, GetM) {
    send(block.owner, FwdGetM, .reply_to = requester);
    block.owner = requester;
  }

  // A PutM from a former owner counts as a PutS.
  ON(I | S | M, PutS | PutM) {
    send(sender, PutAck, .crossed = !has(block.sharers | block.owner, sender));
    block.sharers &= ~sender;
    if (event == PutM && sender == block.owner) {
      block.data = msg.data;
      block.owner = nobody;
      next(S);
    }
  }

  // The L2 is inclusive, so it recalls every copy before it evicts.
  ON(S, Evict) {
    send(block.sharers, Inv);
    while (size(block.sharers) > 0) {
      AWAIT(InvAck) { block.sharers &= ~sender; }
    }
    evict_block();
  }
  ON(M, Evict) {
    send(block.owner, FwdGetM);
    block.owner = nobody;
    AWAIT(Data) { block.data = msg.data; }
    evict_block();
  }
}

INVARIANT(directory_is_exact) {
  return !quiescent || (SOME(l2, state == M) == SOME(l1, state == M) &&
                        SOME(l2, size(block.sharers) > 0) == SOME(l1, state == S));
}
