// The textbook MSI directory protocol: an owner sends its data straight to the requester, and a
// writer counts the acknowledgements of its invalidations. The directory is in an inclusive L2,
// which reads and writes memory within its step.
//
// Messages may overtake each other. What keeps the races few is that the directory serves one
// request for a block at a time, until the requester sends Unblock.
#include "protocheck.h"

PROTOCOL("A directory protocol with three-hop forwarding and invalidation acks");
CLAIMS(swmr, single_owner, data_value, deadlock);
COVERS(words, ways);
MEMORY_MODEL(sc);
OPERATIONS(Load | Store | Acquire | Release | Rmw | Fence | AcquireCta | ReleaseCta | RmwCta |
           FenceCta | LoadLinked | StoreConditional);

CACHE(l1, I, S, M);
RIGHTS(l1, S, Read);
RIGHTS(l1, M, Read | Write | Own);
PER_LINE(l1, line, value data;);
PER_THREAD(l1, link, address where;);

// In S the L2 has the data, and any number of sharers, or none.
HOME(l2, I, S, M);
PER_LINE(l2, block, value data; cache owner; cache_set sharers;);

MESSAGES(GetS, GetM, PutS, PutM, Unblock, FwdGetS, FwdGetM, Inv, PutAck, Data, InvAck);
// A `reply_to` of nobody means the L2.
PER_MESSAGE(msg, value data; COUNTER(caches) acks; cache reply_to;);

// A write to a line breaks the links to it, and so does leaving M.
static void break_links(void) {
  FOR_EACH(threads) {
    if (link.where == here) link.where = nowhere;
  }
}

static void get_shared(void) {
  send(l2, GetS);
  AWAIT(Data) { line.data = msg.data; }
  send(l2, Unblock);
  next(S);
}

// An upgrade drops its copy at once, since nothing reads a line while it waits. An InvAck that
// overtakes the Data waits in the network, so the count is never negative.
static void get_modified(void) {
  COUNTER(caches) acks = 0;
  send(l2, GetM);
  next(I);
  AWAIT(Data) {
    line.data = msg.data;
    acks = msg.acks;
  }
  while (acks > 0) {
    AWAIT(InvAck) { acks--; }
  }
  send(l2, Unblock);
  next(M);
}

// The line gives up its rights now, and keeps its data for a request that crosses the Put.
static void await_put_ack(void) {
  break_links();
  next(I);
  AWAIT(PutAck)
    ;
}

static void share_line(cache reader) {
  send(reader, Data, .data = line.data);
  send(l2, Data, .data = line.data);
  break_links();
}

static void hand_over_line(cache writer) {
  if (writer == nobody)
    send(l2, Data, .data = line.data);
  else
    send(writer, Data, .data = line.data);
  break_links();
  next(I);
}

CONTROLLER(l1) {
  // A thread waits for each access, so synchronisation needs nothing more.
  ON(I, Load | Acquire | AcquireCta) {
    get_shared();
    perform(line.data);
  }
  ON(S | M, Load | Acquire | AcquireCta) { perform(line.data); }

  // Extension: a read-modify-write is performed in M, and a fence has nothing to wait for.
  ON(I | S | M, Store | Release | ReleaseCta | Rmw | RmwCta) {
    break_links();
    if (state != M) get_modified();
    perform(line.data);
  }
  ON(ANY, Fence | FenceCta) {}

  // Extension: a thread links one line, and takes it in M, so that its store never misses.
  ON(I | S | M, LoadLinked) {
    link.where = here;
    if (state != M) get_modified();
    perform(line.data);
  }
  ON(I | S | M, StoreConditional) {
    if (link.where == here) {
      perform(line.data);
      break_links();
    } else {
      refuse();
    }
    link.where = nowhere;
  }

  ON(S, Evict) {
    send(l2, PutS);
    line.data = NO_VALUE;
    await_put_ack();
  }
  ON(M, Evict) {
    send(l2, PutM, .data = line.data);
    await_put_ack();
  }

  // A line whose own GetM or Put is still on its way answers too, or each side would wait for the
  // other.
  ON(S | AWAITING(I, Data | PutAck), Inv) {
    if (msg.reply_to == nobody)
      send(l2, InvAck);
    else
      send(msg.reply_to, InvAck);
    next(I);
  }
  ON(M, FwdGetS) {
    share_line(msg.reply_to);
    next(S);
  }
  ON(AWAITING(I, PutAck), FwdGetS) { share_line(msg.reply_to); }
  ON(M | AWAITING(I, PutAck), FwdGetM) { hand_over_line(msg.reply_to); }
}

static void load_block(void) {
  if (state == I) block.data = memory;
}

static void evict_block(void) {
  memory = block.data;
  next(I);
}

static void await_unblock(void) {
  AWAIT(Unblock)
    ;
}

static void make_owner(void) {
  block.sharers = nobody;
  block.owner = requester;
  next(M);
  await_unblock();
}

static void add_sharer(void) {
  block.sharers |= requester;
  next(S);
  await_unblock();
}

CONTROLLER(l2) {
  ON(I | S, GetS) {
    load_block();
    send(requester, Data, .data = block.data);
    add_sharer();
  }
  ON(M, GetS) {
    send(block.owner, FwdGetS, .reply_to = requester);
    block.sharers = block.owner;
    block.owner = nobody;
    AWAIT(Data) { block.data = msg.data; }
    add_sharer();
  }

  ON(I | S, GetM) {
    cache_set others = block.sharers & ~requester;
    load_block();
    send(requester, Data, .data = block.data, .acks = size(others));
    send(others, Inv, .reply_to = requester);
    make_owner();
  }
  ON(M, GetM) {
    send(block.owner, FwdGetM, .reply_to = requester);
    make_owner();
  }

  // A Put may come from a cache that has since lost the line, or now only shares it.
  ON(I | S | M, PutS) {
    block.sharers &= ~sender;
    send(sender, PutAck);
  }
  ON(I | S | M, PutM) {
    if (sender == block.owner) {
      block.data = msg.data;
      block.owner = nobody;
      next(S);
    }
    block.sharers &= ~sender;
    send(sender, PutAck);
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

INVARIANT(exact_sharers) {
  return !quiescent || (SOME(l2, size(block.sharers) == COUNT(l1, state == S)) &&
                        SOME(l2, size(block.owner) == COUNT(l1, !in(I | S))));
}
