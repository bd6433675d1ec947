// Temporal coherence that enforces SWMR: Tables 10.5 and 10.6 of Nagarajan, Sorin, Hill and Wood,
// "A Primer on Memory Consistency and Cache Coherence", 2nd edition. They assume that a transaction
// runs alone; "Departure" marks what concurrent transactions need, and "Extension" what the book
// does not have.
//
// A timestamp is kept as the ticks left until it, so time is finite and runs are not. The L2 reads
// and writes memory within its step: only it talks to memory, and the block would take no request
// meanwhile.
#include "protocheck.h"

PROTOCOL("Temporal coherence: a reader takes a lease, and a write stalls until all leases expire");
CLAIMS(swmr, data_value, deadlock, livelock);
MEMORY_MODEL(sc);
PARAMETER(lease, 2, 1, 7, "the longest lease, in ticks");
COVERS(words, ways, lease);

CACHE(l1, I, V);
HOME(l2, I, P, S, Exp);
RIGHTS(l1, V, Read);
PER_LINE(l1, line, value data; TIMER(lease) ts;);
PER_LINE(l2, block, value data; bool dirty; TIMER(lease) ts;);

MESSAGES(GetV, Data, Write, WriteV, WriteAck);
PER_MESSAGE(msg, value data; TIMER(lease) t;);

// Departure: the L2 performs a load that misses. Data that arrives expired has then served its
// load, and is not kept; to ask again could go on for ever.
static void read_miss(void) {
  send(l2, GetV, .t = choose(1, lease));
  AWAIT(Data) {
    if (msg.t > 0) {
      line.data = msg.data;
      line.ts = msg.t;
      next(V);
    }
  }
}

// Departure: the line serves no hit while its write is in flight, and takes the written value with
// the ack, if its lease still runs. An ack never allocates.
static void await_ack(void) {
  AWAIT(WriteAck) {
    if (state == V) line.data = msg.data;
  }
}

static void invalidate(void) {
  line.ts = 0;
  next(I);
}

// Table 10.5.
CONTROLLER(l1) {
  // Extension: an acquire is a load.
  ON(I, Load | Acquire | AcquireCta) { read_miss(); }
  ON(V, Load | Acquire | AcquireCta) { perform(line.data); }

  // Extension: under SC, a release or a read-modify-write is a store. The L2 performs it
  // atomically.
  ON(I, Store | Release | ReleaseCta | Rmw | RmwCta) {
    send(l2, Write);
    await_ack();
  }
  ON(V, Store | Release | ReleaseCta | Rmw | RmwCta) {
    send(l2, WriteV, .t = line.ts);
    await_ack();
  }

  ON(V, Evict) { invalidate(); }
  ON(ALWAYS(V), Tick) {
    if (line.ts == 0) invalidate();
  }

  // Extension: under SC, a fence has nothing to wait for.
  ON(ANY, Fence | FenceCta) {}
}

static void fetch(void) {
  block.data = memory;
  next(Exp);
}

static void send_data(void) {
  perform_for(requester, block.data);
  send(requester, Data, .data = block.data, .t = msg.t);
  block.ts = max(block.ts, msg.t);
}

// Departure: a lease that ran out on its way here leaves the block expired.
static void lend_first(void) {
  send_data();
  if (block.ts > 0) next(P);
}

static void write_block(void) {
  perform_for(requester, block.data);
  block.dirty = true;
}

static void write_and_ack(void) {
  write_block();
  send(requester, WriteAck, .data = block.data);
}

// Departure: a stalled write blocks its line. Reads that passed it could extend the lease for ever.
static void write_at_expiry(void) {
  WAIT_UNTIL(state == Exp);
  write_and_ack();
}

// Table 10.6.
CONTROLLER(l2) {
  ON(I, GetV) {
    fetch();
    lend_first();
  }
  ON(P, GetV) {
    send_data();
    next(S);
  }
  ON(S, GetV) { send_data(); }
  ON(Exp, GetV) { lend_first(); }

  ON(I, Write) {
    fetch();
    write_and_ack();
  }
  ON(P | S, Write) { write_at_expiry(); }
  ON(Exp, Write) { write_and_ack(); }

  // Departure: the table has no such cell, but the lease may expire and the block be evicted while
  // a WriteV is in flight.
  ON(I, WriteV) {
    fetch();
    write_and_ack();
  }

  ON(P, WriteV) {
    if (msg.t == block.ts)
      write_and_ack();
    else
      write_at_expiry();
  }
  ON(S, WriteV) { write_at_expiry(); }
  ON(Exp, WriteV) { write_and_ack(); }

  ON(P | S, Evict) { stall(); }
  ON(Exp, Evict) {
    if (block.dirty) memory = block.data;
    block.dirty = false;
    next(I);
  }

  ON(ALWAYS(P | S), Tick) {
    if (block.ts == 0) next(Exp);
  }
}

// A copy is valid exactly while its lease runs, and a block is lent exactly while some lease does.
INVARIANT(exact_leases) {
  return EVERY(l1, (state == V) == (line.ts > 0)) && EVERY(l2, in(P | S) == (block.ts > 0));
}
